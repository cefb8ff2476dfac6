using Eso.Formats;
using PureHDF;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class ArrayWriterTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a.mat")]
    [InlineData("a.h5")]
    public void Arrays_survive_a_round_trip(string name)
    {
        int[][] shapes = [[], [0, 3], [5], [3, 1, 4], [130, 130]];
        List<NamedArray> arrays = [.. Enumerable.Range(0, 15).Select(i =>
            new NamedArray($"a{i}", new(shapes[i % 5], Ramp((int)Shapes.Count(shapes[i % 5]))), (StoredType)(i % 3)))];
        ArrayWriter.Write(folder[name], arrays);
        using var file = ArrayFile.Open(folder[name]);
        Assert.All(arrays, array =>
        {
            var variable = file.Find(array.Name);
            int[] shape = array.Array.Shape;
            Assert.Equal(array.Type.ToString().ToLowerInvariant(), variable.DType);
            Assert.Equal(name == "a.mat" && shape.Length < 2 ? [array.Array.Values.Length, 1] : shape, variable.Shape);
            Assert.Equal(array.Array.Values, variable.Read().Values);
        });
    }

    [Fact]
    public void A_csv_file_has_a_row_for_each_index_of_the_first_axis()
    {
        ArrayWriter.Write(folder["a.csv"], [new("u", new([2, 1, 2], [0.1 + 0.2, -1e-300, 3, 4]), StoredType.Float64)]);
        Assert.Equal("0.30000000000000004,-1E-300\n3,4\n", File.ReadAllText(folder["a.csv"]));
        AssertRefused(() => ArrayWriter.CheckFormat("a.csv", 2), "one array");
    }

    [Fact]
    public void A_mat_file_holds_columns_first_under_a_name_that_matlab_takes()
    {
        ArrayWriter.Write(folder["a.mat"], [new("2 u", new([2, 3], Ramp(6)), StoredType.Float32)]);
        byte[] bytes = File.ReadAllBytes(folder["a.mat"]);
        Assert.Equal(Floats([0, 3, 1, 4, 2, 5]), bytes[^24..]);
        Assert.Equal("x2_u"u8.ToArray(), bytes[176..180]);
        AssertRefused(
            () => Mat5Writer.ElementBytes("a.mat", "u", [1 << 14, 1 << 14], StoredType.Float64),
            "a.mat", "2 GB", ".h5");
    }

    [Fact]
    public void An_hdf5_file_holds_rows_first()
    {
        ArrayWriter.Write(folder["a.h5"], [new("u", new([700, 500], Ramp(350_000)), StoredType.Float64)]);
        using var file = H5File.OpenRead(folder["a.h5"]);
        Assert.Equal([700ul, 500ul], file.Dataset("u").Space.Dimensions);
        Assert.Equal(Ramp(350_000), file.Dataset("u").Read<double[]>());
    }
}
