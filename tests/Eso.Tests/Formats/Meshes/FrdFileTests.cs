using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

public sealed class FrdFileTests : IDisposable
{
    private const string End = " 9999\n";

    private static readonly int[] Nodes = [30, 7, 12];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0, "00", "\n")]
    [InlineData(1, "00", "\r\n")]
    [InlineData(1, "000", "\r\n")]
    [InlineData(2, "00", "\n")]
    [InlineData(3, "00", "\n")]
    public void Reads_the_last_step_in_each_format(int format, string exponent, string lineEnd)
    {
        using var file = Open(Job(new Writer(format, exponent)).Replace("\n", lineEnd));
        Assert.Equal([1, 2], file.Times);
        Assert.Equal([3, 8], file.Find("SDV").Shape);
        Assert.Equal(Nodes.SelectMany(node => Row(2 * node, 8)), file.Find("SDV").Read().Values);
        var mesh = MeshFile.Read(folder["a.frd"]);
        Assert.Equal(Nodes.SelectMany(node => Row(node, 3)), mesh.Points);
        Assert.Equal([[1, 2, 0], [0, 1], [2, 1, 0]], mesh.CellNodes());
    }

    [Theory]
    [InlineData("-1.00000E-100")]
    [InlineData("-1.00000-100")]
    public void Reads_a_long_exponent_among_short_ones(string number)
    {
        using var file = Open(Job(new Writer()).Replace("-6.10000E+01", number));
        Assert.Equal([60, -1e-100, 62], file.Find("SDV").Read().Values[..3]);
    }

    [Theory]
    [InlineData(1, "hexahedron", new[] { 0, 1, 2, 3, 4, 5, 6, 7 })]
    [InlineData(3, "tetra", new[] { 0, 1, 2, 3 })]
    [InlineData(8, "triangle6", new[] { 0, 1, 2, 3, 4, 5 })]
    [InlineData(9, "quad", new[] { 0, 1, 2, 3 })]
    [InlineData(10, "quad8", new[] { 0, 1, 2, 3, 4, 5, 6, 7 })]
    [InlineData(4, "hexahedron20", new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17, 18, 19, 12, 13, 14, 15 })]
    [InlineData(5, "wedge15", new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 9, 10, 11 })]
    public void Puts_nodes_in_the_order_of_VTK(int type, string shape, int[] expected)
    {
        int[] nodes = [.. Enumerable.Range(1, expected.Length)];
        using var file = Open(new Writer().Mesh(nodes, (type, nodes)) + End);
        Assert.Equal("points", Assert.Single(file.Variables).Name);
        var block = Assert.Single(MeshFile.Read(folder["a.frd"]).Cells);
        Assert.Equal(shape, CellType.NameOf(block));
        Assert.Equal(expected, block.Nodes);
    }

    [Fact]
    public void Each_step_has_its_own_results()
    {
        using var file = Open(Job(new Writer()));
        Assert.Equal([30, 7, 12], file.AtTime(0).Find("NDTEMP").Read().Values);
        TestFiles.AssertRefused(() => file.AtTime(0).Find("SDV"), "this step lacks it");
        Assert.Equal(60, file.AtTime(1).Find("SDV").Read().Values[0]);
    }

    [Fact]
    public void The_only_result_needs_no_name()
    {
        using var file = Open(Job(new Writer()));
        Assert.Equal("SDV", file.Find(null).Name);
    }

    [Fact]
    public void Sorts_a_tensor_by_its_indices()
    {
        var writer = new Writer();
        string block = writer.Result("STRESS", 1, 6, Nodes);
        string[] indices = ["1    1", "2    2", "3    3", "1    2", "1    3", "2    3"];
        foreach (var (i, index) in indices.Index())
            block = block.Replace($"C{i}          1    1    0    0", $"C{i}          1    4    {index}");
        using var file = Open(writer.Mesh(Nodes) + block + End);
        Assert.Equal([30, -31, 32, -33, -35, 34], file.Find("STRESS").Read().Values[..6]);
    }

    [Theory]
    [InlineData("NDTEMP", "earlier step")]
    [InlineData("FORC", "only 2 of the 3 nodes")]
    public void Fills_in_nothing(string name, string reason)
    {
        using var file = Open(Job(new Writer()));
        TestFiles.AssertRefused(() => file.Find(name), reason);
    }

    [Theory]
    [InlineData(End, "", "cut short")]
    [InlineData(End, End + End, "more follows")]
    [InlineData("-6.10000E+01", "-6,10000E+01", "in place of a number")]
    [InlineData("-6.10000E+01", "", "6 numbers")]
    [InlineData(" -2        30         7\n", " -2        31         7\n", "uses node 31")]
    [InlineData(" -1         7 7.0", " -1        30 7.0", "node 30 twice")]
    public void Names_the_fault(string good, string bad, string message) =>
        TestFiles.AssertRefused(() => Open(Job(new Writer()).Replace(good, bad)), "a.frd", message);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Cuts_are_refused_and_damage_does_not_crash(int format)
    {
        byte[] whole = Encoding.Latin1.GetBytes(Job(new Writer(format)).TrimEnd());
        int refused = 0;
        foreach (byte[] bytes in TestFiles.Damaged(whole, 500))
        {
            try
            {
                using var file = Open(Encoding.Latin1.GetString(bytes));
                Assert.Equal(whole.Length, bytes.Length);
                Assert.Equal(3 * 8, file.Find("SDV").Read().Values.Length);
                MeshFile.Read(folder["a.frd"]);
            }
            catch (InputException)
            {
                refused++;
            }
        }
        Assert.True(refused > whole.Length);
    }

    private static IEnumerable<double> Row(int first, int count) =>
        Enumerable.Range(0, count).Select(i => (i % 2 == 0 ? 1.0 : -1.0) * (first + i));

    private static string Job(Writer writer) =>
        writer.Mesh(Nodes, (7, [7, 12, 30]), (11, [30, 7]), (7, [12, 7, 30]))
        + writer.Result("NDTEMP", 1, 1, Nodes)
        + writer.Result("SDV", 2, 8, [7, 12, 30])
        + writer.Result("FORC", 2, 3, [7, 12])
        + End;

    private ArrayFile Open(string text)
    {
        File.WriteAllText(folder["a.frd"], text, Encoding.Latin1);
        return ArrayFile.Open(folder["a.frd"]);
    }

    /// <summary>Writes the blocks of a file, with one character for each byte.</summary>
    private sealed class Writer(int format = 1, string exponent = "00")
    {
        private bool IsBinary => format >= 2;

        private int Width => format == 0 ? 5 : 10;

        private string BlockEnd => IsBinary ? "" : " -3\n";

        public string Mesh(int[] nodes, params (int Type, int[] Nodes)[] elements) =>
            $"    1C\n    2C{nodes.Length,30}{format,38}\n"
            + string.Concat(nodes.Select(node => Values(node, Row(node, 3)))) + BlockEnd
            + $"    3C{elements.Length,30}{format,38}\n"
            + string.Concat(elements.Select(element => Element(element.Type, element.Nodes))) + BlockEnd;

        public string Result(string name, int step, int components, int[] nodes) =>
            $"  100CL  10{step}{step,12:F9}{nodes.Length,12}{0,22}{step,5}{format,12}\n"
            + $" -4  {name,-8}{components + 1,5}    1\n"
            + string.Concat(Enumerable.Range(0, components).Select(i => $" -5  C{i}          1    1    0    0\n"))
            + " -5  ALL         1    2    0    0    1ALL\n"
            + string.Concat(nodes.Select(node => Values(node, Row(step * node, components)))) + BlockEnd;

        private static string Bytes(IEnumerable<int> numbers) =>
            Encoding.Latin1.GetString([.. numbers.SelectMany(BitConverter.GetBytes)]);

        private string Label(int number) => $"{number}".PadLeft(Width);

        private string Element(int type, int[] nodes)
        {
            if (IsBinary)
                return Bytes([1, type, 0, 1, .. nodes]);
            var rows = nodes.Chunk(10).Select(row => $" -2{string.Concat(row.Select(Label))}\n");
            return $" -1{Label(1)}{type,5}    0    1\n{string.Concat(rows)}";
        }

        private string Values(int node, IEnumerable<double> values)
        {
            byte[] Stored(double x) => format == 2 ? BitConverter.GetBytes((float)x) : BitConverter.GetBytes(x);
            if (IsBinary)
                return Bytes([node]) + Encoding.Latin1.GetString([.. values.SelectMany(Stored)]);
            var fields = values.Select(x => x.ToString("0.00000E+" + exponent).PadLeft(12));
            var rows = fields.Chunk(6).Select(row => string.Concat(row));
            return $" -1{Label(node)}{string.Join("\n -2" + new string(' ', Width), rows)}\n";
        }
    }
}
