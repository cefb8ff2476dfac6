using System.Text;
using Eso.Formats.Meshes;
using Eso.Tests.Formats.Meshes;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Decks;

public sealed class NastranTests : IDisposable
{
    private const string Deck = """
        INCLUDE 'SOLVERDIR:alter.v705'
        SOL 101
        CEND
        SET 1 = 1,2,
        3,4
        BEGIN BULK
        $ A comment, with a comma.
        GRID           7          1.5-3 -2.5D+1    .5+1
        GRID*                  3                             1.0             2.0*G3
        # between
        *G3                  3.0
        grid,5,,1.,,-1.E0 $ free
        INCLUDE 'mesh/
                 more.bdf'
        CTRIA6         1       1       7       3       5       9       0        +A
        +A                  0.25
        CQUAD4,2,1,7,3,5,9,30.
        CONROD  3       5       9       1
        RBE2    4       7       123456  3
                5
        MAT1    1       2.1+11
        ENDDATA
        GRID,11,,0.,0.,0.
        """;

    private readonly TempFolder folder = new();

    public NastranTests() => Put("mesh/more.bdf", "GRID\t9\t\t4.\t5.\t6.\n");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_form_of_field_is_read() => TextFuzz.Run(10, random =>
    {
        string path = folder.Put(random.Pick("a.bdf", "a.nas", "a.fem"), random.Save(Deck));
        var mesh = MeshFile.Read(path);
        Assert.Equal([1.5e-3, -25, 5, 1, 2, 3, 1, 0, -1, 4, 5, 6], mesh.Points);
        Assert.Equal([[0, 1, 2], [0, 1, 2, 3], [2, 3]], mesh.CellNodes());
        Assert.Equal(["RBE2", "other entries", "mid-side nodes"], DatasetFuzz.Skipped(path));
    });

    [Theory]
    [InlineData("CHEXA", new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17, 18, 19, 12, 13, 14, 15 })]
    [InlineData("CHEXA", new[] { 0, 1, 2, 3, 4, 5, 6, 7 })]
    [InlineData("CPENTA", new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 9, 10, 11 })]
    [InlineData("CTETRA", new[] { 0, 1, 2, 3 })]
    [InlineData("CQUAD", new[] { 0, 1, 2, 3, 4, 5, 6, 7 })]
    [InlineData("CTRIAX6", new[] { 0, 2, 4, 1, 3, 5 })]
    public void Puts_nodes_in_the_order_of_VTK(string name, int[] expected)
    {
        var nodes = Enumerable.Range(1, expected.Length);
        int[] fields = [1, 1, .. nodes];
        string Lines(int count, string between, Func<int[], string> line) =>
            string.Join(between, fields.Chunk(count).Select(line));
        string[] cards =
        [
            $"{name,-8}" + Lines(8, "\n        ", line => string.Concat(line.Select(n => $"{n,8}"))),
            $"{name + "*",-8}" + Lines(4, "\n*       ", line => string.Concat(line.Select(n => $"{n,-16}"))),
            $"{name}," + Lines(8, ",+\n+,", line => string.Join(',', line)),
            $"{name},{string.Join(',', fields)}",
        ];
        string grids = string.Concat(nodes.Select(node => $"GRID,{node},,{node}.\n"));
        Assert.All(cards, card => Assert.Equal(expected, MeshFile.Read(Put("a.bdf", grids + card)).CellNodes()[0]));
    }

    [Theory]
    [InlineData("GRID,1,1,1.,2.,3.", 13, 1, 2)]
    [InlineData("GRID,1,,1.,2.,3.\nGRDSET,,1", 13, 1, 2)]
    [InlineData("GRID,1,0,1.,2.,3.\nGRDSET,,1", 1, 2, 3)]
    [InlineData("GRID,1,2,2.,90.,3.\nCORD2C,2,1,0.,0.,1.,0.,0.,2.\n,1.,0.,0.", 14, 0, 2)]
    [InlineData("GRID,1,2,2.,90.,180.\nCORD2S,2,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.", -2, 0, 0)]
    [InlineData("GRID,1,2,1.,2.,3.\nCORD1R,2,2,3,4\nGRID,2,1\nGRID,3,1,0.,0.,1.\nGRID,4,1,1.", 13, 1, 2)]
    public void Positions_are_in_the_basic_system(string cards, double x, double y, double z)
    {
        // Its x, y and z lie along y, z and x.
        const string system = "\nCORD2R,1,,10.,0.,0.,12.,0.,0.\n,11.,5.,0.\n";
        Assert.Equal([x, y, z], MeshFile.Read(Put("a.bdf", cards + system)).Points[..3]);
    }

    [Theory]
    [InlineData("grid,5,,", "grid,5,4,", "line 12: no CORD1 or CORD2 card")]
    [InlineData("grid,5,,", "CORD2R,4,4,,,,,,1.\n,1.\ngrid,5,4,", "rests on itself")]
    [InlineData("grid,5,,1.,,-1.E0", "GRID 5 0 1. 0. 1.", "8 or 16 columns")]
    [InlineData("+A   ", "+B   ", "'+A' of this CTRIA6")]
    [InlineData("*G3                  3.0\n", "", "'*G3' of this GRID")]
    [InlineData("CQUAD4,2,1,7,3,5,9", "CQUAD4,2,1,7,3,5,8", "uses node 8")]
    [InlineData("CQUAD4,2", "CQUAD4,1", "listed twice")]
    [InlineData("1.5-3", "1.5 3", "in place of a number")]
    [InlineData("MAT1 ", "=,*1\nMAT1 ", "makes or moves")]
    [InlineData("MAT1 ", "BEGIN SUPER=1\nMAT1 ", "superelements")]
    public void Names_the_fault(string good, string bad, string message) =>
        AssertRefused(() => MeshFile.Read(Put("a.bdf", Deck.Replace(good, bad))), "a.bdf", message);

    [Fact]
    public void Damage_does_not_crash()
    {
        Put("a.bdf", Deck.Replace("grid,5,,", "CORD2C,4,,,,,,,1.\n,1.\ngrid,5,4,"));
        DatasetFuzz.Run(folder, "a.bdf", 400);
    }

    private string Put(string name, string text) => folder.Put(name, Encoding.UTF8.GetBytes(text));
}
