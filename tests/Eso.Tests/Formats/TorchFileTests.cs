using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace Eso.Tests.Formats;

public sealed class TorchFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Reads_views_in_nested_containers()
    {
        using var file = Open(new Map
        {
            ["run"] = new Map { ["transposed"] = new TestTensor("0", "Float", 2, [3, 2], [1, 4]) },
            ["views"] = new List<object>
            {
                new TestTensor("0", "Float", 5, [2, 2], [0, 1]), new TestTensor("0", "Float", 0, [2, 3], [1, 1]),
            },
            ["layer.bias"] = new TestTensor("0", "Float", 11, [], []),
            ["dt"] = 0.25,
            ["steps"] = new List<object> { 4, 5L << 32 },
        });
        string[] names = ["run/transposed", "views/0", "views/1", "layer.bias", "dt", "steps"];
        Assert.Equal(names, file.Variables.Select(v => v.Name));
        Assert.Equal([2, 6, 3, 7, 4, 8], file.Find("run.transposed").Read().Values);
        Assert.Equal([5, 6, 5, 6], file.Find("views/0").Read().Values);
        Assert.Equal([0, 1, 2, 1, 2, 3], file.Find("views.1").Read().Values);
        Assert.Equal([11], file.Find("layer.bias").Read().Values);
        Assert.Equal([0.25], file.Find("dt").Read().Values);
        Assert.Equal([4, 5L << 32], file.Find("steps").Read().Values);
    }

    [Fact]
    public void Reads_bfloat16_from_a_big_endian_machine()
    {
        byte[] pickle = TestFiles.Pickle(new TestTensor("0", "BFloat16", 0, [1], [1]));
        byte[] archive = Zip(false, ("a/data.pkl", pickle), ("a/byteorder", [.. "big"u8]), ("a/data/0", [0xC0, 0x20]));
        using var file = ArrayFile.Open(folder.Put("a.pth", archive));
        Assert.Equal("bfloat16", file.Find(null).DType);
        Assert.Equal([-2.5], file.Find(null).Read().Values);
    }

    [Fact]
    public void Skips_what_is_not_a_real_tensor_and_builds_nothing()
    {
        using var file = Open(new Map
        {
            ["mesh"] = new RawPickle("cmy_solver\nMesh\n)\u0081}b"),
            ["title"] = "plate",
            ["z"] = new TestTensor("0", "QInt8", 0, [2], [1]),
            ["u"] = new TestTensor("0", "Float", 0, [2], [1]),
        });
        Assert.Equal("u", file.Find(null).Name);
        AssertRefused(() => file.Find("mesh"), "my_solver.Mesh", "never run");
        AssertRefused(() => file.Find("title"), "text");
        AssertRefused(() => file.Find("z"), "QInt8");
    }

    [Fact]
    public void Refuses_what_the_file_cannot_back_up()
    {
        AssertRefused(() => Open(new TestTensor("0", "Float", 1, [12], [1])), "reaches element 12");
        AssertRefused(() => Open(new TestTensor("1", "Float", 0, [12], [1])), "missing");
        AssertRefused(() => Open(new TestTensor("0", "Float", 0, [1 << 30, 1 << 30], [0, 0])), "limit");
        AssertRefused(() => Open(new RawPickle("]q\0h\0a")), "contains itself");

        // Each tuple holds the one before it twice: 2^25 leaves in 200 bytes.
        string doubling = ")" + string.Concat(Enumerable.Repeat("q\0h\0\u0086", 25));
        AssertRefused(() => Open(new RawPickle(doubling)), "entries");
    }

    // The sums of (i + 1) a[i] in row-major order are NumPy's, from the same storages and strides.
    [SkippableTheory]
    [InlineData("darcy-small/darcy_train_16.pt", "x", new[] { 1000, 16, 16 }, 16376733033.0)]
    [InlineData("darcy-small/darcy_test_16.pt", "y", new[] { 50, 16, 16 }, 32429262.082580656)]
    [InlineData("darcy-small/darcy_test_32.pt", "y", new[] { 50, 32, 32 }, 522811278.723151)]
    [InlineData("burgers-small/burgers_train_16.pt", "y", new[] { 800, 17, 16 }, -19073.291031428074)]
    [InlineData("burgers-small/burgers_test_16.pt", "y", new[] { 400, 17, 16 }, 21487.12176809699)]
    [InlineData("holed-plate/holed_poisson.pt", "u", new[] { 1352, 121 }, 1596962872.5818212)]
    [InlineData("holed-plate/holed_poisson.pt", "triang", new[] { 2533, 3 }, 20271273793.0)]
    public void Reads_files_that_pytorch_wrote(string path, string name, int[] shape, double weightedSum)
    {
        using var file = ArrayFile.Open(SharedData.File($"data/{path}"));
        var array = file.Find(name).Read();
        Assert.Empty(file.Skipped);
        Assert.Equal(shape, array.Shape);
        Assert.Equal(1, WeightedSum(array.Values) / weightedSum, 1e-8);
    }

    private ArrayFile Open(object root) =>
        ArrayFile.Open(folder.Put("a.pt", TestFiles.Torch(root, ("0", Floats(Ramp(12))))));
}
