using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using static Eso.Tests.Formats.Meshes.DatasetFuzz;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Meshes;

public sealed class GmshDataTests : IDisposable
{
    private const string Nodes = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        + "$Nodes\n4\n9 0 0 0\n5 1 0 0\n7 1 1 0\n1 0 1 0\n$EndNodes\n";

    // A square of two triangles, with one edge.
    private const string Square =
        Nodes + "$Elements\n3\n4 1 2 1 1 9 5\n8 2 2 2 1 9 5 7\n6 2 2 2 1 9 7 1\n$EndElements\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Steps_and_partitions_are_joined_by_tag()
    {
        string path = Put(Series());
        using var file = ArrayFile.Open(path);
        Assert.Equal([0.5, 2], file.Times);
        Assert.Equal([90, 50, 70, 10], Values(path, "heat flux"));
        Assert.Equal([9, 5, double.NaN, 1], Values(path, "heat flux", 0));
        Assert.Equal([3, 2, 1], Values(path, "k", 1));
        Assert.Equal([1, 2, 3, 4], Values(path, "early", 0));
    }

    [Fact]
    public void A_field_is_not_taken_from_an_earlier_time()
    {
        string path = Put(Series() + Data("Element", "old", 0, 0, "8 1") + Data("Element", "old", 0.5, 1, "8 1"));
        AssertRefused(() => Values(path, "old"), "no values at the time 2");
    }

    [Fact]
    public void Steps_without_times_give_the_last()
    {
        string path = Put(Square + Data("Node", "T", 0, 1, "9 2") + Data("Node", "T", 0, 0, "9 1"));
        Assert.Equal(2, Values(path, "T")[0]);
        Assert.Equal(["earlier steps of T"], Skipped(path));
    }

    [Fact]
    public void Data_on_the_body_alone_leave_out_its_boundary()
    {
        string path = Put(Square + Data("Element", "p", 0, 0, "6 60", "8 80") + Data("Element", "q", 0, 0, "4 1"));
        Assert.Equal([[0, 1, 2], [0, 2, 3]], MeshFile.Read(path).CellNodes());
        Assert.Equal([80, 60], Values(path, "p"));
        Assert.Equal(["q", "boundary elements"], Skipped(path));
    }

    [Fact]
    public void An_element_of_two_groups_counts_once()
    {
        const string elements = "$Elements\n3\n1 2 2 1 1 9 5 7\n2 2 2 1 1 9 7 1\n3 2 2 2 1 5 9 7\n$EndElements\n";
        string path = Put(Nodes + elements + Data("Element", "p", 0, 0, "2 20", "3 30"));
        Assert.Equal([[0, 1, 2], [0, 2, 3]], MeshFile.Read(path).CellNodes());
        Assert.Equal([30, 20], Values(path, "p"));
    }

    [Fact]
    public void Values_at_the_nodes_of_elements_are_averaged()
    {
        string path = Put(Square + Data("ElementNode", "s", 0, 0, "8 3 1 2 3", "6 3 5 7 9"));
        Assert.Equal([3, 2, 5, 9], Values(path, "s"));
    }

    [Fact]
    public void Values_at_the_nodes_of_an_element_follow_its_nodes()
    {
        var tags = Enumerable.Range(1, 10);
        string path = Put(
            $"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n{string.Concat(tags.Select(n => $"{n} {n} 0 0\n"))}"
            + $"$EndNodes\n$Elements\n1\n1 11 0 {string.Join(' ', tags)}\n$EndElements\n"
            + Data("ElementNode", "s", 0, 0, $"1 10 {string.Join(' ', tags)}"));
        Assert.Equal(tags.Select(n => (double)n), Values(path, "s"));
    }

    [Fact]
    public void A_mesh_that_is_repeated_before_each_view_counts_once()
    {
        string path = Put(Square + Data("Node", "a", 0, 0, "9 1") + Square + Data("Node", "b", 0, 0, "9 2"));
        Assert.Equal(3, MeshFile.Read(path).CellCount);
        Assert.Equal(2, Values(path, "b")[0]);
    }

    [Theory]
    [InlineData("False2.msh")]
    [InlineData("True4.msh")]
    public void Binary_rows_are_read(string sample)
    {
        byte[] Ordered(byte[] bytes) => sample.StartsWith("True") ? [.. Enumerable.Reverse(bytes)] : bytes;
        byte[] Row(int tag) => [.. Ordered(BitConverter.GetBytes(tag)), .. Ordered(BitConverter.GetBytes(tag / 2.0))];
        int[] tags = [1, 5, 7, 9];
        byte[] data =
            [.. "\n$NodeData\n1\n\"T\"\n1\n0\n3\n0\n1\n4\n"u8, .. tags.SelectMany(Row), .. "\n$EndNodeData\n"u8];
        Assert.Equal([4.5, 2.5, 3.5, 0.5], Values(folder.Put("a.msh", [.. MeshSamples.All[sample], .. data]), "T"));
        Run(folder, "a.msh", 100);
    }

    [Theory]
    [InlineData("\n1 10\n", "\n2 10\n", "tag 2")]
    [InlineData("\n1 10\n", "\n1 10 11\n", "more values")]
    [InlineData("1\n2\n5 50", "0\n2\n5 50", "components")]
    public void Damaged_data_are_refused_and_leave_the_mesh(string good, string bad, string message)
    {
        string path = Put(Series().Replace(good, bad));
        AssertRefused(() => Values(path, "heat flux"), message);
        Assert.Equal(3, MeshFile.Read(path).CellCount);
    }

    [Fact]
    public void Damage_does_not_crash()
    {
        Put(Series() + Data("ElementNode", "s", 0, 0, "8 3 1 2 3") + Data("Element", "p", 0, 0, "6 60", "8 80"));
        Run(folder, "a.msh", 400);
    }

    private static string Series() => Square
        + Data("Node", "heat flux", 2, 1, "7 70", "9 90")
        + Data("Node", "heat flux", 0.5, 0, "1 1", "5 5", "9 9")
        + Data("Node", "heat flux", 2, 1, "5 50", "1 10")
        + Data("Node", "early", 0.5, 0, "9 1", "5 2", "7 3", "1 4")
        + Data("Element", "k", 0, 0, "6 1", "8 2", "4 3");

    private static string Data(string place, string name, double time, int step, params string[] rows) =>
        $"${place}Data\n1\n\"{name}\"\n1\n{time}\n3\n{step}\n1\n{rows.Length}\n"
        + $"{string.Join('\n', rows)}\n$End{place}Data\n";

    private string Put(string text) => folder.Put("a.msh", Encoding.UTF8.GetBytes(text));
}
