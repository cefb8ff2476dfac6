using Eso.Data;
using Eso.Formats.Meshes;
using Eso.Tests.Formats;
using Eso.Tests.Geometry;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Data;

public sealed class SourceTests : IDisposable
{
    private static readonly byte[] Matrix = Npy("<f4", [2, 3], Floats(Ramp(6)));

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("my data/é ü.npz")]
    [InlineData("run[1]/a[0].npz")]
    [InlineData("me@lab/a@x.NPZ")]
    [InlineData("12:30/a.npz:b.npz")]
    [InlineData("what?.npz")]
    public void Reads_from_awkward_paths(string name)
    {
        Skip.If(OperatingSystem.IsWindows() && name.AsSpan().ContainsAny(':', '?'), "Windows forbids this name.");
        string path = folder.Put(name, Zip(false, ("run/u.npy", Matrix)));
        Assert.Equal([2, 3], Source.Parse(path).ReadShape());
        var source = Source.Parse($"{path}:run.u[:,-1]@Sample");
        Assert.Equal([path], source.Files);
        Assert.Equal([Axis.Sample], source.Axes);
        Assert.Equal([2, 5], source.Read().Values);
    }

    [Theory]
    [InlineData(@"C:\my data\a.npy", "")]
    [InlineData(@"C:\v1.2[old]\a.pt", ":run/u.x[::2]@node,sample")]
    [InlineData("gone.xyz", ":u")]
    public void Finds_the_end_of_a_missing_path(string file, string rest)
    {
        var source = Source.Parse(file + rest);
        Assert.Equal([file], source.Files);
        AssertRefused(() => source.Read(), $"{file} does not exist");
    }

    [Fact]
    public void A_name_may_hold_brackets_before_a_slice()
    {
        string path = folder.Put("a.npz", Zip(false, ("u@t [m].npy", Matrix)));
        Assert.Equal([2, 3], Source.Parse(path + ":u@t [m][...]").ReadShape());
    }

    [Theory]
    [InlineData("[0,0,0]", "3 axes")]
    [InlineData("[2]", "Index 2")]
    [InlineData("[:,-4]", "Index -4")]
    [InlineData("[::0]", "zero")]
    [InlineData("[...,...]", "only one")]
    [InlineData("[1.5]", "'1.5'")]
    [InlineData("[]", "not part of a slice")]
    [InlineData("[:1", "']'")]
    [InlineData("[0][0]", "in that order")]
    [InlineData("@sample,x[0]", "in that order")]
    [InlineData(":", "FILE:NAME")]
    [InlineData("@sampel,x", "Did you mean 'sample'?")]
    [InlineData("@x,x", "twice")]
    [InlineData("[0]@sample,x", "2 axes are named")]
    public void Explains_a_wrong_source(string rest, string words) =>
        AssertRefused(() => Source.Parse(folder.Put("a.npy", Matrix) + rest).Read(), "a.npy", words);

    [Fact]
    public void Stacks_files_in_numeric_order()
    {
        foreach (int n in new[] { 100, 2, 10 })
            folder.Put($"set{n / 100}/run{n}.{(n == 10 ? "NPY" : "npy")}", Npy("<f4", [1], Floats([n])));
        folder.Put("set0/._run2.npy", [0]);
        var source = Source.Parse(folder["set?/*.npy@sample,x"]);
        Assert.Equal([3, 1], source.ReadShape());
        Assert.Equal([2, 10, 100], source.Read().Values);
        AssertRefused(() => Source.Parse(folder["*.npz:u"]), "No file matches");
    }

    [Fact]
    public void Stacks_mesh_files_in_numeric_order()
    {
        foreach (int n in new[] { 100, 2, 10 })
            VtuWriter.Write(folder[$"run{n}.vtu"], Specimens.Square(1), [("p", 1, [n, 0, 0, 0])]);
        Assert.Equal([2, 10, 100], Source.Parse(folder["run*.vtu:p[:,0]"]).Read().Values);
    }

    [Fact]
    public void Files_of_unequal_shapes_can_only_be_read_one_by_one()
    {
        folder.Put("run1.npy", Matrix);
        folder.Put("run2.npy", Npy("<f4", [3, 2], Floats(Ramp(6))));
        var source = Source.Parse(folder["run*.npy"]);
        AssertRefused(() => source.Read(), "run2.npy", "[3, 2]", "[2, 3]");
        Assert.Equal([1, 3, 2], source.PerFile()[1].Read().Shape);
    }

    [Theory]
    [InlineData(double.NaN, "a NaN")]
    [InlineData(double.NegativeInfinity, "an infinity")]
    public void Gives_the_place_of_a_bad_value_in_the_files_own_array(double bad, string words)
    {
        folder.Put("run1.npz", Zip(false, ("u.npy", Matrix)));
        folder.Put("run2.npz", Zip(false, ("u.npy", Npy("<f4", [2, 3], Floats([0, 1, 2, 3, 4, bad])))));
        AssertRefused(() => Source.Parse(folder["run*.npz:u[:,1,::-2]"]).Read(), "run2.npz", "'u'", words, "[1, 2]");
        AssertRefused(() => Source.Parse(folder["run*.npz"]).PerFile()[1].Read(), "[1, 2]");
        Assert.Equal([0, 1, 2], Source.Parse(folder["run2.npz[0]"]).Read().Values);
    }
}
