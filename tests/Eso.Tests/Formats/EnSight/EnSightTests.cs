using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using static Eso.Tests.Formats.EnSight.EnSightWriter;
using static Eso.Tests.Formats.Meshes.DatasetFuzz;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.EnSight;

public sealed class EnSightTests : IDisposable
{
    private const double NaN = double.NaN;

    private const string Variables = """
        model: "a b.geo"
        VARIABLE
        constant per case: Re 250
        scalar per node: T "a b.T"
        vector per element: U U
        tensor symm per element: S S
        scalar per element: yPlus yPlus
        scalar per measured node: d d
        scalar per node: lost lost
        SCRIPTS
        metadata: "a.xml"
        """;

    private const string Times = "TIME\ntime set: 1 Model\nnumber of steps: 3\ntime values: 0.1\n0.25 1e0\n";

    private readonly TempFolder folder = new();

    public static TheoryData<string, bool> Forms =>
        new() { { "text", false }, { "C", false }, { "C", true }, { "Fortran", false }, { "Fortran", true } };

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Forms))]
    public void The_volumes_are_the_mesh_and_carry_the_values(string form, bool bigEndian)
    {
        string path = Parts(new(folder, form, bigEndian));
        var mesh = MeshFile.Read(path);
        Assert.Equal([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 5, 0, 0, 6, 0, 0, 5, 1, 0, 5, 0, 1], mesh.Points);
        Assert.Equal([[0, 1, 2, 3], [4, 5, 6, 7]], mesh.CellNodes());
        Assert.Equal([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]], mesh.Cells[1].Faces[0]);
        Assert.Equal([1, NaN, 3, 4, NaN, 6, NaN, 8], Values(path, "T"));
        Assert.Equal([1, 2, 3, 4, 5, 6], Values(path, "U"));
        Assert.Equal([11, 22, 33, 12, 23, 13, .. Enumerable.Repeat(NaN, 6)], Values(path, "S"));
        Assert.Equal([250], Values(path, "Re"));
        Assert.Equal(["d", "SCRIPTS", "wall", "ghost elements", "yPlus", "lost"], Skipped(path));
        Run(folder, "a.case", 60);
    }

    [Theory]
    [InlineData("penta6", new[] { 0, 2, 1, 3, 5, 4 })]
    [InlineData("bar3", new[] { 0, 2, 1 })]
    public void Puts_nodes_in_the_order_of_VTK(string type, int[] expected)
    {
        var writer = new EnSightWriter(folder, "text");
        int[] nodes = [.. Enumerable.Range(1, expected.Length)];
        writer.Geometry("g", [.. Header(), "part", 1, "p", "coordinates", 6, Ramp(18), type, 1, nodes]);
        Assert.Equal(expected, MeshFile.Read(writer.Case("model: g")).CellNodes()[0]);
    }

    [Theory, MemberData(nameof(Forms))]
    public void Blocks_lose_their_blanked_and_ghost_cells(string form, bool bigEndian)
    {
        var writer = new EnSightWriter(folder, form, bigEndian);
        writer.Geometry("g",
        [
            .. Header(),
            "part", 1, "a", "block uniform iblanked", Ints(3, 2, 1), Reals(1, 0, 0), Reals(2, 1, 1),
            Ints(0, 1, 1, 1, 1, 1),
            "part", 2, "b", "block rectilinear with_ghost", Ints(3, 1, 2), Reals(0, 1, 4), Reals(7), Reals(0, 2),
            "ghost_flags", Ints(0, 1), "element_ids", Ints(8, 9),
            "part", 3, "c", "block range", Ints(9, 9, 1), Ints(4, 5, 1, 2, 1, 1), Ramp(12),
        ]);
        writer.Write(
            "p", "p", "part", 1, "block", Reals(1, 2), "part", 2, "block", Reals(3, 4), "part", 3, "block", Reals(5));
        string path = writer.Case("model: g\nVARIABLE\nscalar per element: p p");
        var mesh = MeshFile.Read(path);
        Assert.Equal([[1, 2, 5, 4], [6, 7, 10, 9], [12, 13, 15, 14]], mesh.CellNodes());
        int[] lastNodes = [5, 11, 15];
        Assert.Equal([5, 1, 0, 4, 7, 2, 3, 7, 11], Point3.Gather(mesh.Points, lastNodes));
        Assert.Equal([2, 3, 5], Values(path, "p"));
    }

    [Theory]
    [InlineData("filename start number: 8\nfilename increment: 2", "")]
    [InlineData("filename numbers:\n8 10\n12", " change_coords_only")]
    public void Stars_stand_for_the_numbers_of_steps(string numbers, string option)
    {
        var writer = new EnSightWriter(folder, "C");
        foreach (int step in Ints(8, 10, 12))
        {
            writer.Geometry($"g{step:00}", Moved(step, withElements: option == "" || step == 8));
            writer.Write($"{step:000}/T", Temperature(step));
        }
        string path = writer.Case(
            $"model: 1 g**{option}\nVARIABLE\nscalar per node: 1 T ***/T\n"
            + $"constant per case: 1 c 4 5\n6\n{Times}{numbers}");
        AssertSeries(path);
        Assert.Equal([5], Values(path, "c", 1));
        using (var file = ArrayFile.Open(path))
            Assert.Equal(6, file.LinkedFiles.Count(File.Exists));
        Run(folder, "a.case", 100);
    }

    [Theory, MemberData(nameof(Forms))]
    public void A_file_may_hold_several_steps(string form, bool bigEndian)
    {
        var writer = new EnSightWriter(folder, form, bigEndian);
        writer.Geometry("g", [.. Step(Moved(8)), .. Step(Moved(10)), .. Step(Moved(12))]);
        writer.Write("T1", [.. Step(Temperature(8)), .. Step(Temperature(10))]);
        writer.Write("T2", Step(Temperature(12)));
        string path = writer.Case(
            $"model: 1 1 g\nVARIABLE\nscalar per node: 1 2 T T*\n{Times}FILE\nfile set: 1\nnumber of steps: 3\n"
            + "file set: 2\nfilename index: 1\nnumber of steps: 2\nfilename index: 2\nnumber of steps: 1");
        AssertSeries(path);
        Run(folder, "a.case", 40);
        writer.Write("T2", Step(Temperature(12))[..^1]);
        AssertRefused(() => Values(path, "T"), "T2", "cut short");
    }

    [Fact]
    public void A_variable_is_not_taken_from_an_earlier_time()
    {
        var writer = new EnSightWriter(folder, "text");
        writer.Geometry("g", Moved(0));
        foreach (int step in Ints(0, 1, 2))
            writer.Write($"T{step}", Temperature(step));
        string path = writer.Case(
            $"model: g\nVARIABLE\nscalar per node: 1 T T*\nscalar per node: 2 old T*\n{Times}filename numbers: 0 1 2\n"
            + "time set: 2\nnumber of steps: 1\nfilename numbers: 1\ntime values: 0.25");
        Assert.Equal([1, 1, 1], Values(path, "old", 1));
        AssertRefused(() => Values(path, "old"), "no values at the time 1");
    }

    [Theory]
    [InlineData("a.case", "ensight gold", "ensight", "Gold")]
    [InlineData("a.case", "a b.geo", "b.geo", "does not exist")]
    [InlineData("a.case", "a b.geo", "//server/b.geo", "on a network")]
    [InlineData("a.case", "U U", "U U**", "no time set")]
    [InlineData("a b.geo", "g_tetra4", "hexa27", "'hexa27'")]
    [InlineData("a b.geo", "coordinates\n         4", "coordinates\n2000000000", "cut short")]
    [InlineData("a b.T", "coordinates undef", "coordinates", "4.00000e+00")]
    public void Names_the_fault(string name, string good, string bad, string message)
    {
        string path = Parts(new(folder, "text"));
        File.WriteAllText(folder[name], File.ReadAllText(folder[name]).Replace(good, bad));
        AssertRefused(() => Values(path, "T"), name, message);
    }

    private static int[] Ints(params int[] values) => values;

    private static double[] Reals(params double[] values) => values;

    private static object[] Moved(int x, bool withElements = true) =>
    [
        .. Header(), "part", 1, "plate", "coordinates", 3, Reals(x, 1, 0), Reals(0, 0, 1), Reals(0, 0, 0),
        .. withElements ? new object[] { "nsided", 1, Ints(3), Ints(3, 1, 2) } : [],
    ];

    private static object[] Temperature(int value) => ["T", "part", 1, "coordinates", Reals(value, value, value)];

    private static void AssertSeries(string path)
    {
        using var file = ArrayFile.Open(path);
        Assert.Equal([0.1, 0.25, 1], file.Times);
        Assert.Equal([8, 10, 12], Ints(0, 1, 2).Select(time => file.AtTime(time).Find("T").Read().Values[0]));
        Assert.Equal([8, 10, 12], Ints(0, 1, 2).Select(time => file.AtTime(time).Find("points").Read().Values[0]));
        Assert.Equal([12, 12, 12], file.Find("T").Read().Values);
        Assert.Equal([[2, 0, 1]], MeshFile.Read(path).CellNodes());
    }

    /// <summary>A tetrahedron with a ghost, a wall, and a tetrahedron of faces that are turned both ways.</summary>
    private static string Parts(EnSightWriter writer)
    {
        static object[] Corners(int x) =>
            ["coordinates", 4, Ints(9, 8, 7, 6), Reals(x, x + 1, x, x), Reals(0, 0, 1, 0), Reals(0, 0, 0, 1)];
        writer.Geometry("a b.geo",
        [
            .. Header("given"), "extents", Reals(0, 6, 0, 1, 0, 1),
            "part", 256, "fluid", .. Corners(0),
            "g_tetra4", 1, Ints(5), Ints(4, 3, 2, 1), "tetra4", 1, Ints(6), Ints(1, 2, 3, 4),
            "part", 2, "wall", .. Corners(0), "tria3", 1, Ints(7), Ints(1, 2, 3),
            "part", 3, "solid", .. Corners(5),
            "nfaced", 1, Ints(8), Ints(4), Ints(3, 3, 3, 3), Ints(1, 2, 3, 1, 2, 4, 1, 3, 4, 2, 3, 4),
        ]);
        writer.Write(
            "a b.T", "", "part", 256, "coordinates undef", Reals(-1e30), Reals(1, -1e30, 3, 4),
            "part", 2, "coordinates", Ramp(4), "part", 3, "coordinates partial", 2, Ints(4, 2), Reals(8, 6));
        writer.Write(
            "U", "U", "part", 3, "nfaced", Reals(4, 5, 6), "part", 256, "g_tetra4", Ramp(3), "tetra4", Reals(1, 2, 3));
        writer.Write("S", "S", "part", 256, "tetra4", Reals(11, 22, 33, 12, 13, 23));
        writer.Write("yPlus", "y+", "part", 2, "tria3", Reals(30));
        return writer.Case(Variables);
    }
}
