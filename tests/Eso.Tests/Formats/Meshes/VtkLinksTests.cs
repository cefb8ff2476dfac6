using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

public sealed class VtkLinksTests : IDisposable
{
    private const string Foam =
        "<DataSet name='internal' file='a.vtu'/><Block name='boundary'><DataSet name='inlet' file='in.vtp'/></Block>";

    private const string Series = """{"files": [{"name": "a.vtm", "time": 10}, {"name": "b.vtm", "time": 2}]}""";

    private readonly TempFolder folder = new();

    public VtkLinksTests()
    {
        File.WriteAllText(folder["a.vtu"], CellDataTests.Vtu);
        File.WriteAllText(folder["a.vtm"], Vtm(Foam));
        File.WriteAllText(folder["a.vtm.series"], Series);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a.vtm", new[] { 0.1 })]
    [InlineData("a.vtm.series", new[] { 2.0, 10 })]
    public void The_internal_block_gives_its_cell_data_the_plain_names(string name, double[] times)
    {
        using var file = ArrayFile.Open(folder[name]);
        Assert.Equal([7, 8, 9], file.Find("p").Read().Values);
        Assert.Equal([7, 8, 9], file.Find("cell/p").Read().Values);
        Assert.Equal([1, 2, 3, 4], file.Find("point/p").Read().Values);
        Assert.Equal("boundary/inlet", Assert.Single(file.Skipped).Name);
        Assert.Equal(times, file.Times);
        Assert.Equal(3, MeshFile.Read(folder[name]).CellCount);
    }

    [Fact]
    public void Point_data_do_not_stand_in_for_unusable_cell_data()
    {
        File.WriteAllText(folder["a.vtu"], CellDataTests.Vtu.Replace("'Int8' Name='p'>7", "'String' Name='p'>7"));
        using var file = ArrayFile.Open(folder["a.vtm"]);
        TestFiles.AssertRefused(() => file.Find("p"), "String");
    }

    [Fact]
    public void An_only_block_reads_as_its_own_file()
    {
        File.WriteAllText(folder["b.vtm"], Vtm("<DataSet index='0'/><DataSet index='1' file='.\\a.vtu'/>"));
        using var file = ArrayFile.Open(folder["b.vtm"]);
        Assert.Equal([1, 2, 3, 4], file.Find("p").Read().Values);
    }

    [Theory]
    [InlineData(Foam + Foam, "a second time")]
    [InlineData("<DataSet file='b.vtm'/>", "leads back to itself")]
    [InlineData("<DataSet file='./c.vtm'/>", "leads back to itself")]
    [InlineData("<DataSet file='gone.vtu'/>", "does not exist")]
    [InlineData("<DataSet file='a.stl'/>", "not a .vtu")]
    [InlineData("", "names no files")]
    public void Names_the_fault(string blocks, string message)
    {
        File.WriteAllText(folder["b.vtm"], Vtm(blocks));
        File.WriteAllText(folder["c.vtm"], Vtm("<DataSet file='b.vtm'/>"));
        TestFiles.AssertRefused(() => ArrayFile.Open(folder["b.vtm"]), message);
        TestFiles.AssertRefused(() => MeshFile.Read(folder["b.vtm"]), message);
    }

    [Fact]
    public void Entities_are_not_read()
    {
        File.WriteAllText(folder["b.vtm"], "<!DOCTYPE VTKFile [<!ENTITY a 'a.vtu'>]>" + Vtm("<DataSet file='&a;'/>"));
        TestFiles.AssertRefused(() => ArrayFile.Open(folder["b.vtm"]), "DOCTYPE");
    }

    [Theory]
    [InlineData("a.vtm")]
    [InlineData("a.vtm.series")]
    [InlineData("a.vtu")]
    public void Damage_is_refused_or_leaves_whole_variables(string name)
    {
        int refused = 0;
        foreach (byte[] bytes in TestFiles.Damaged(Encoding.UTF8.GetBytes(File.ReadAllText(folder[name])), 300))
        {
            File.WriteAllBytes(folder[name], bytes);
            try
            {
                using var file = ArrayFile.Open(folder["a.vtm.series"]);
                var variable = file.Find("cell/p");
                Assert.Equal(MeshFile.Read(folder["a.vtm.series"]).CellCount, variable.Read().Values.Length);
            }
            catch (InputException)
            {
                refused++;
            }
        }
        Assert.True(refused > 100);
    }

    private static string Vtm(string blocks) =>
        $"<VTKFile type='vtkMultiBlockDataSet'><vtkMultiBlockDataSet>{blocks}</vtkMultiBlockDataSet></VTKFile>";
}
