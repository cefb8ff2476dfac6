using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

/// <summary>The tables that COMSOL and Fluent export.</summary>
public sealed class SolverTableTests : IDisposable
{
    private const string Fluent = """
        cellnumber,    x-coordinate,    y-coordinate,     temperature,    x-coordinate
                 1, 1.000000000E+00,-2.000000000E+00, 3.000000000E+02, 1.000000000E+00
                 2, 3.000000000E+00,-4.000000000E+00, 3.100000000E+02, 3.000000000E+00

        """;

    private const string Profile = "((inlet point 2)\n(x\n1\n3)\n(y -2 -4\n)\n(temperature 300 310)\n)\n";

    private const string Plot = """
        (title "Static Temperature")
        (labels "Position" "Static Temperature")

        ((xy/key/label "wall (top)")
        0 300
        0.5 310
        )

        ((xy/key/label "axis") (xy/key/visible? #t)
        2 320
        )
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(",", "", "")]
    [InlineData(";", " W/(m^2*K)", "[mm]")]
    [InlineData("\t", "[mm]", " 1/s")]
    [InlineData("   ", " W/(m^2*K)", "")]
    [InlineData(" ", "", "")]
    [InlineData(" ", " mm", " kg/m^3")]
    public void A_sweep_has_a_sample_for_each_solution(string separator, string hUnit, string qUnit)
    {
        string[] headings =
        [
            .. from solution in (string[])[$"1: h=5{hUnit}, q=2{qUnit}", $"2: h=7.5{hUnit}, q=-1E-3{qUnit}"]
               from expression in (string[])["T (K)", "at2(0, 1, u)"]
               select $"{expression} @ {solution}",
        ];
        using var file = Open(Comsol(separator, headings));
        Assert.Equal([2, 3], file.Find("T").Shape);
        Assert.Equal(["sample", "node"], file.Find("T").Axes);
        Assert.Equal([0, 1, 2, 20, 21, 22], file.Find("T (K)").Read().Values);
        Assert.Equal([10, 11, 12, 30, 31, 32], file.Find("at2(0, 1, u)").Read().Values);
        Assert.Equal([5, 7.5], file.Find("h").Read().Values);
        Assert.Equal([2, -1e-3], file.Find("q").Read().Values);
        string unit = hUnit.Trim(' ', '[', ']');
        var runs = SweepLayout.Of(folder["e.txt"]).Runs("e.txt");
        Assert.Equal(unit == "" ? "h" : $"h ({unit})", runs.Columns[0].Name);
        Assert.Equal([0, 1, 0, 0.5, 1, 0, 1, 1, 0], MeshFile.Read(folder["e.txt"]).Points);
    }

    [Fact]
    public void A_spreadsheet_may_have_cut_the_headings()
    {
        using var file = Open(Comsol(",", "u @ a=1, b=3", "u @ a=2, b=4").Replace(',', '\t'));
        Assert.Equal([3, 4], file.Find("b").Read().Values);
    }

    [Fact]
    public void Times_are_an_axis_in_ascending_order()
    {
        using var file = Open(Comsol(",", "u @ t=1, a=4", "u @ t=1, a=3", "u @ t=0.1, a=4", "u @ t=0.1, a=3"));
        Assert.Equal([0.1, 1], file.Times);
        Assert.Equal(["sample", "time", "node"], file.Find("u").Axes);
        Assert.Equal([4, 3], file.Find("a").Read().Values);
        double[] expected = [20, 21, 22, 0, 1, 2, 30, 31, 32, 10, 11, 12];
        MatlabAndHdf5Tests.AssertSlices(file.Find("u"), new([2, 2, 3], expected));
    }

    [Fact]
    public void Times_that_differ_between_runs_are_a_parameter()
    {
        using var file = Open(Comsol(",", "u @ t=0, a=4", "u @ t=1, a=4", "u @ t=0, a=3", "u @ t=2, a=3"));
        Assert.Empty(file.Times);
        Assert.Equal([4, 3], file.Find("u").Shape);
        Assert.Equal([0, 1, 0, 2], file.Find("t").Read().Values);
    }

    [Fact]
    public void The_whole_table_and_each_column_can_still_be_read()
    {
        using var file = Open(Comsol(",", "e (K) @ Time=0 s", "e (K) @ Time=2 s"));
        Assert.Equal(["time", "node"], file.Find("e").Axes);
        Assert.Equal([3, 4], file.Find(null).Shape);
        Assert.Equal([10, 11, 12], file.Find("e (K) @ Time=2 s").Read().Values);
    }

    [Fact]
    public void Cells_may_be_complex_and_the_header_need_be_no_comment()
    {
        using var file = Open("x y p (Pa) @ freq=50 p (Pa) @ freq=60\n0 0 1.5e-3-2e-4i 7\n0 1 0 2i\n");
        Assert.Equal(["sample", "node", "channel"], file.Find("p").Axes);
        Assert.Equal([1.5e-3, -2e-4, 0, 0, 7, 0, 0, 2], file.Find("p").Read().Values);
    }

    [Fact]
    public void One_solution_has_a_column_for_each_expression()
    {
        using var file = Open(Comsol("   ", "Electric potential (V)", "T (K)"));
        Assert.Equal([0, 1, 2], file.Find("Electric potential").Read().Values);
        Assert.Equal([10, 11, 12], file.Find("T").Read().Values);
    }

    [Fact]
    public void A_table_of_runs_is_no_sweep_for_its_headings()
    {
        string path = Put("doe.csv", "x,y,T @ z=0,T @ z=1\n1,2,3,4\n5,6,7,8\n");
        Assert.Null(SweepLayout.Of(path));
        using var table = NodeTable.Read(path);
        Assert.False(table.IsExport);
    }

    [Theory]
    [InlineData("% Nodes:   3", "% Nodes:   4", "u", "4 nodes")]
    [InlineData("u @ a=2", "v @ a=2", "u", "1 of the 2 solutions")]
    [InlineData("a=2", "a=2 mm", "a", "one unit")]
    [InlineData("u @ a=2", "u @ a=2,u @ a=3", "headings", "line 6")]
    public void What_does_not_add_up_is_refused(string old, string replacement, string name, string words)
    {
        using var file = Open(Comsol(",", "u @ a=1", "u @ a=2").Replace(old, replacement));
        AssertRefused(() => file.Find(name), words);
    }

    [Theory]
    [InlineData("a.csv", Fluent)]
    [InlineData("a.prof", Profile)]
    public void Fluents_files_give_points_and_values(string name, string text)
    {
        using var file = NodeTable.Read(Put(name, text));
        Assert.True(file.IsExport);
        Assert.Equal([300, 310], file.Find("temperature").Read().Values);
        Assert.Equal([1, -2, 0, 3, -4, 0], MeshFile.Read(folder[name]).Points);
    }

    [Fact]
    public void A_plot_has_variables_for_each_curve()
    {
        using var file = ArrayFile.Open(Put("a.xy", Plot));
        Assert.Equal([0, 0.5], file.Find("wall (top)/Position").Read().Values);
        Assert.Equal([320], file.Find("axis.Static Temperature").Read().Values);
        AssertRefused(() => ArrayFile.Open(Put("b.xy", Plot[..^1])), "line 9");
        AssertRefused(() => ArrayFile.Open(Put("a.prof", Profile.Replace("300", ""))), "line 7", "2 numbers");
        using var plain = ArrayFile.Open(Put("line.xy", "0 300\n1 310\n"));
        Assert.Equal([0, 300, 1, 310], plain.Find(null).Read().Values);
    }

    [Fact]
    public void Damage_gives_a_refusal_or_a_reading() => TextFuzz.RunAndReach(400, random =>
    {
        string sweep = Comsol(random.Pick(",", " ", "  "), "T (K) @ t=0, h=5 mm", "T (K) @ t=1, h=5 mm");
        var (name, text) = random.Pick(
            ("a.txt", sweep), ("a.txt", sweep), ("a.csv", Fluent), ("a.prof", Profile), ("a.xy", Plot));
        string path = folder.Put(name, random.Damage(random.Save(text)));
        TextFuzz.ReadOrRefuse(name, () => MeshFile.Read(path));
        return TextFuzz.ReadOrRefuse(name, () =>
        {
            using var file = ArrayFile.Open(path);
            return file.Variables.Select(variable => variable.Read()).ToList();
        }) is not null;
    });

    // Three nodes, whose value in the c-th expression's column is 10 c + node.
    private static string Comsol(string separator, params string[] headings)
    {
        string Row(int node, string x) =>
            string.Join(separator, [x, "1", .. headings.Select((_, column) => $"{10 * column + node}")]);
        return "% Model:   plate.mph\n% Version:   COMSOL 6.2.0.290\n% Dimension:   2\n% Nodes:   3\n"
            + $"% Expressions:   {headings.Length}\n% {string.Join(separator, ["r", "z", .. headings])}\n"
            + $"{Row(0, "0")}\n{Row(1, "0.5")}\n{Row(2, "1")}\n";
    }

    private string Put(string name, string text) => folder.Put(name, Encoding.UTF8.GetBytes(text));

    private ArrayFile Open(string text) => ArrayFile.Open(Put("e.txt", text));
}
