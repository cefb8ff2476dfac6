using Eso.Formats;
using static Eso.Tests.Formats.MatlabFiles;
using static Eso.Tests.Formats.TestFiles;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace Eso.Tests.Formats;

public sealed class StructArrayTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    // runs(i, j).u is row (i, j) of a 3 × 5 × 7 ramp, and rows(i).v has i values.
    [Theory]
    [InlineData("plain")]
    [InlineData("compressed")]
    [InlineData("v7.3")]
    public void A_field_is_stacked_where_its_shapes_agree_and_named_by_struct_where_they_differ(string kind)
    {
        NdArray RampRow(int i, int j) => new([1, 7], [.. Ramp(7).Select(k => i * 35 + j * 7 + k)]);
        Map Run(int[] at) => new() { ["note"] = "text", ["u"] = RampRow(at[1], at[0]) };
        Map Row(int length) => new() { ["v"] = new NdArray([1, length], Ramp(length)) };
        var runs = new TestStructs([3, 5], [.. Indices([5, 3]).Select(Run)]);
        var rows = new TestStructs([1, 2], [Row(1), Row(2)]);
        using var file = Open(kind == "v7.3"
            ? Hdf5Samples.Bytes("structs.mat")
            : V5(kind == "compressed", false, ("rows", rows), ("runs", runs)));
        Assert.Equal(["rows/0/v", "rows/1/v", "runs/u"], file.Variables.Select(v => v.Name));
        Assert.Equal([3, 5, 1, 7], file.Find("runs.u").Shape);
        Assert.Equal(Ramp(105), file.Find("runs.u").Read().Values);
        MatlabAndHdf5Tests.AssertSlices(file.Find("runs.u"), new([3, 5, 1, 7], Ramp(105)));
        Assert.Equal([0, 1], file.Find("rows.1.v").Read().Values);
        AssertRefused(() => file.Find("rows.v"), "shape differs", "'rows/0/v'", "from 0");
    }

    [Fact]
    public void Arrays_of_structs_nest_and_a_row_or_a_column_gives_one_axis()
    {
        Map Step(double time) => new() { ["t"] = new NdArray([1, 1], [time]) };
        TestStructs Steps(int run) => new([3, 1], [.. Ramp(3).Select(step => Step(3 * run + step))]);
        Map Run(int run) => new() { ["steps"] = Steps(run), ["note"] = "a" };
        var runs = new TestStructs([1, 2], [Run(0), Run(1)]);
        using var file = Open(V5(compressed: true, bigEndian: true, ("runs", runs)));
        Assert.Equal([2, 3, 1, 1], file.Find("runs.steps.t").Shape);
        MatlabAndHdf5Tests.AssertSlices(file.Find("runs.steps.t"), new([2, 3, 1, 1], Ramp(6)));
        AssertRefused(() => file.Find("runs.note"), "text");
    }

    [Fact]
    public void A_compressed_array_of_structs_is_inflated_once()
    {
        var runs = new TestStructs([1, 300], [.. Ramp(300).Select(i => new Map { ["t"] = new NdArray([1, 1], [i]) })]);
        using var file = Open(V5(compressed: true, bigEndian: false, ("runs", runs)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        double[] values = file.Find("runs.t").Read().Values;

        // Each pass takes a buffer of 64 KB.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 << 16);
        Assert.Equal(Ramp(300), values);
    }

    [Fact]
    public void A_vast_array_of_structs_is_refused_and_the_rest_is_read()
    {
        var one = new NdArray([1, 1], [4]);
        var vast = new TestStructs([1 << 30, 1 << 30], [new() { ["u"] = one }]);
        using var file = Open(V5(compressed: false, bigEndian: false, ("runs", vast), ("a", one)));
        AssertRefused(() => file.Find("runs"), "more fields");
        Assert.Equal([4], file.Find("a").Read().Values);
    }

    private ArrayFile Open(byte[] bytes) => ArrayFile.Open(folder.Put("a.mat", bytes));
}
