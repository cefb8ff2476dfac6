using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class WritingTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a.npy", 1)]
    [InlineData("a.NPZ", 3)]
    public void Arrays_survive_a_round_trip(string name, int count)
    {
        var random = new Random(count);
        int[][] shapes = [[], [0, 3], [5], [3, 1, 4], [130, 130]];
        for (int trial = 0; trial < 15; trial++)
        {
            var arrays = Enumerable.Range(trial, count)
                .Select(i => Random(i == trial ? "a" : $"é{i}", shapes[i % 5], (StoredType)(i % 3)))
                .ToList();
            ArrayWriter.Write(folder[name], arrays);
            using var file = ArrayFile.Open(folder[name]);
            Assert.All(arrays, array =>
            {
                var variable = file.Find(array.Name);
                Assert.Equal(array.Type.ToString().ToLowerInvariant(), variable.DType);
                Assert.Equal(array.Array.Shape, variable.Shape);
                Assert.Equal(array.Array.Values, variable.Read().Values);
            });
        }

        NamedArray Random(string key, int[] shape, StoredType type) =>
            new(key, new(shape, [.. Indices(shape).Select(_ => Value(type))]), type);

        double Value(StoredType type) => type switch
        {
            StoredType.Int32 => random.Next(-1000, 1000),
            StoredType.Float32 => random.NextSingle(),
            _ => random.NextDouble(),
        };
    }

    [Fact]
    public void Refuses_a_format_or_a_type_that_cannot_hold_the_arrays()
    {
        AssertRefused(() => ArrayWriter.CheckFormat("out.xyz", 1), "out.xyz", ".npy");
        AssertRefused(() => ArrayWriter.CheckFormat("out.npy", 2), ".npz");
        NamedArray huge = new("u", new([1], [1e300]), StoredType.Float32);
        AssertRefused(() => ArrayWriter.Write(folder["a.npz"], [huge]), "'u'", "Float32");
        AssertRefused(() => ArrayWriter.Write(folder["a.npy"], [new("u", new([1], [0.5]), StoredType.Int32)]), "Int32");
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void A_failed_write_leaves_the_earlier_file_and_nothing_else()
    {
        string path = folder.Put("model", [1, 2]);
        foreach (string target in new[] { path, folder["new/model"] })
        {
            var failure = Assert.Throws<IOException>(() => AtomicFile.Write(target, stream =>
            {
                stream.WriteByte(9);
                throw new IOException("No space left on device");
            }));
            Assert.Contains(target, failure.Message);
        }
        Assert.Equal([1, 2], File.ReadAllBytes(path));
        Assert.Equal([path], Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void Checking_changes_nothing_and_writing_makes_folders()
    {
        string earlier = folder.Put("earlier", [1]), deep = folder["a/b/out"];
        AtomicFile.CheckWritable(earlier, [folder["other"]]);
        AtomicFile.CheckWritable(deep, [earlier]);
        Assert.Equal([earlier], Directory.GetFileSystemEntries(folder.Root));
        Assert.Equal([1], File.ReadAllBytes(earlier));

        AtomicFile.Write(deep, stream => stream.WriteByte(7));
        Assert.Equal([7], File.ReadAllBytes(deep));
    }

    [Fact]
    public void Refuses_an_output_that_cannot_be_written()
    {
        string input = folder.Put("in.npy", [1]);
        AssertRefused(() => AtomicFile.CheckWritable(folder.Root, []), "is a folder");
        AssertRefused(() => AtomicFile.CheckWritable(folder["new/"], []), "is a folder");
        AssertRefused(() => AtomicFile.CheckWritable(folder["in.npy/out"], []), "not a folder");
        AssertRefused(() => AtomicFile.CheckWritable(folder[new string('n', 300)], []), "cannot be written");
        AssertRefused(() => AtomicFile.CheckWritable(folder["./in.npy"], [input]), "is the input");
        AssertRefused(() => AtomicFile.CheckWritable("", []), "empty");
    }

    [SkippableFact]
    public void Sees_through_links()
    {
        Skip.If(OperatingSystem.IsWindows(), "Making links needs a privilege on Windows.");
        string input = folder.Put("data/in.npy", [1]);
        Directory.CreateSymbolicLink(folder["alias"], "data");
        File.CreateSymbolicLink(folder["link"], "alias/../data/in.npy");
        File.CreateSymbolicLink(folder["loop"], "loop");
        AssertRefused(() => AtomicFile.CheckWritable(folder["alias/in.npy"], [input]), "is the input");
        AssertRefused(() => AtomicFile.CheckWritable(input, [folder["link"]]), "is the input");
        AssertRefused(() => AtomicFile.CheckWritable(folder["loop"], []), "form a loop");

        AtomicFile.Write(folder["link"], stream => stream.WriteByte(2));
        Assert.Equal([2], File.ReadAllBytes(input));
    }
}
