using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Tests.Formats.Meshes;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Decks;

public sealed class AbaqusTests : IDisposable
{
    private const string Assembly = """
        *Heading
        ** A comment, with *NGEN in it.
        *Part, name="Plate, thin"
        *Node, input=mesh/nodes.txt
        *Element,
          type=S3R, elset=all,
        *include, input = "mesh/a b.inp"
        *End Part
        *Part, name=spare
        *Node
        1, 9, 9, 9
        *End Part
        *Assembly, name=Assembly
        *Instance, name=one, part="plate, thin"
        *End Instance
        *Instance, name=two, part="Plate, thin"
         1., 0., 2.
         1., 0., 0., 1., 0., 5., 90.
        *End Instance
        *Node
        1, 5.D0, , -1e0
        *Element, type=SPRINGA
        1, one.7, two.7
        *End Assembly
        *Step
        *Node Output
        U,
        *End Step
        """;

    private readonly TempFolder folder = new();

    public AbaqusTests()
    {
        Put("mesh/nodes.txt", "7, 0, 0\n3, 2, 0, 0, 0, 0, 1\n5, 0, 1,\n");
        Put("mesh/a b.inp", "1, 3,\n** between\n5, 7\n");
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Instances_are_moved_and_then_turned() => TextFuzz.Run(10, random =>
    {
        string path = folder.Put("a.inp", random.Save(Assembly));
        var mesh = MeshFile.Read(path);
        Assert.Equal([0, 0, 0, 2, 0, 0, 0, 1, 0, 1, 0, 2, 1, 2, 2, 0, 0, 2, 5, 0, -1], mesh.Points);
        Assert.Equal([[1, 2, 0], [4, 5, 3]], mesh.CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal(["spare", "SPRINGA", "other entries"], file.Skipped.Select(entry => entry.Name));
        Assert.Equal(["nodes.txt", "a b.inp"], file.LinkedFiles.Select(Path.GetFileName));
    });

    [Theory]
    [InlineData("C3D8RH", 8, "hexahedron")]
    [InlineData("DC3D10", 10, "tetra10")]
    [InlineData("C3D15", 15, "wedge15")]
    [InlineData("C3D5", 5, "pyramid")]
    [InlineData("SC6R", 6, "wedge")]
    [InlineData("STRI65", 6, "triangle6")]
    [InlineData("S8R5", 8, "quad8")]
    [InlineData("cax4r", 4, "quad")]
    [InlineData("M3D9", 9, "quad9")]
    [InlineData("T3D2", 2, "line")]
    [InlineData("B31", 3, "line")]
    [InlineData("B33", 2, "line")]
    [InlineData("SAX2", 3, "line3")]
    public void A_type_tells_its_shape(string type, int nodes, string shape) =>
        Assert.Equal(shape, CellType.NameOf(Assert.Single(MeshFile.Read(One(type, nodes)).Cells)));

    [Fact]
    public void Middle_nodes_go_where_VTK_has_them()
    {
        Assert.Equal([0, 2, 1], MeshFile.Read(One("B32", 3)).CellNodes()[0]);
        Assert.Equal([26, 24, 23, 25, 21, 22, 20], MeshFile.Read(One("C3D27", 27)).CellNodes()[0][20..]);
    }

    [Theory]
    [InlineData("*Step", "*NGen\n1, 5\n*Step", "line 25: *NGEN makes or moves")]
    [InlineData("*Step", "*System\n1, 0, 0\n*Step", "*SYSTEM makes or moves")]
    [InlineData("*Node, ", "*Node, system=C, ", "SYSTEM=C")]
    [InlineData("S3R", "U1", "type U1")]
    [InlineData("S3R", "S4R", "the 4 nodes")]
    [InlineData("5.D0", "<x>", "'<x>'")]
    [InlineData("1, 9, 9, 9", "1, 9, 9, 9\n1, 8", "second position")]
    [InlineData("part=\"plate, thin\"", "part=plate", "no part 'plate'")]
    [InlineData("mesh/nodes.txt", "none.txt", "'none.txt', which does not exist")]
    [InlineData("mesh/a b.inp", "mesh/../a.inp", "includes itself")]
    [InlineData("mesh/nodes.txt", @"\\server\nodes.txt", "on a network")]
    public void Names_the_fault(string good, string bad, string message) =>
        AssertRefused(() => MeshFile.Read(Put("a.inp", Assembly.Replace(good, bad))), ".inp", message);

    [Fact]
    public void Includes_cannot_multiply()
    {
        for (int level = 0; level < 30; level++)
            Put($"{level}.inp", $"*include, input={level + 1}.inp\n*include, input={level + 1}.inp\n");
        Put("30.inp", "**" + new string('x', 100_000));
        AssertRefused(() => MeshFile.Read(folder["0.inp"]), "too many times");
    }

    [Fact]
    public void Instances_cannot_multiply()
    {
        string nodes = string.Concat(Enumerable.Range(1, 3000).Select(node => $"{node}\n"));
        string instances = string.Concat(Enumerable.Repeat("*instance,part=p\n*end instance\n", 3000));
        string path = Put("a.inp", $"*part,name=p\n*node\n{nodes}*end part\n{instances}");
        AssertRefused(() => MeshFile.Read(path), "too many instances");
    }

    [Fact]
    public void Damage_does_not_crash()
    {
        Put("a.inp", Assembly);
        DatasetFuzz.Run(folder, "a.inp", 400);
    }

    private string One(string type, int size)
    {
        var nodes = Enumerable.Range(1, size);
        var lines = nodes.Prepend(1).Chunk(16).Select(line => string.Join(", ", line));
        string points = string.Concat(nodes.Select(node => $"{node}, {node}\n"));
        return Put("a.inp", $"*ELEMENT, TYPE={type}\n{string.Join(",\n", lines)}\n*NODE\n{points}");
    }

    private string Put(string name, string text) => folder.Put(name, Encoding.UTF8.GetBytes(text));
}
