using Eso.Formats;
using Eso.Tests.Formats.Meshes;

namespace Eso.Tests.Formats;

public sealed class DerivedVariableTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("-5,0,0,0,0,0", 25)]
    [InlineData("7,7,7,0,0,0", 0)]
    [InlineData("1,2,4,1,2,3", 49)]
    [InlineData("1,2,4,2", 19)]
    [InlineData("1,0,6,2,2,1,0,3,4", 49)]
    public void Mises_takes_each_layout(string tensor, double square)
    {
        using var file = Open("s.csv", $"{tensor}\n{tensor}\n");
        var mises = file.Find("s.mises");
        Assert.Equal("s.mises", mises.Name);
        Assert.Equal([Math.Sqrt(square), Math.Sqrt(square)], mises.Read().Values);
    }

    [Fact]
    public void A_magnitude_stays_on_cells_and_can_be_sliced()
    {
        using var file = Open("a.vtu", CellDataTests.Vtu);
        var speed = file.Find("cell/U.magnitude");
        Assert.True(speed.IsOnCells);
        Assert.Equal([3], speed.Shape);
        Assert.Equal([13, 5], speed.Read([new AxisRange(2, -2, 2)]).Values);
        Assert.Equal(28, speed.Summarise().Sum);
    }

    [Theory]
    [InlineData("U.mises", "6 components")]
    [InlineData("p.magnitude", "no axis of components")]
    [InlineData("U.magnitude.magnitude", "no axis of components")]
    [InlineData("V.magnitude", "no variable 'V'")]
    public void Says_what_cannot_be_derived(string name, string reason)
    {
        using var file = Open("a.vtu", CellDataTests.Vtu);
        TestFiles.AssertRefused(() => file.Find(name), reason);
    }

    [Fact]
    public void A_stored_variable_wins()
    {
        using var file = Open("a.vtu", CellDataTests.Vtu.Replace("'p'>7", "'U.magnitude'>7"));
        Assert.Equal([7, 8, 9], file.Find("U.magnitude").Read().Values);
    }

    private ArrayFile Open(string name, string text)
    {
        File.WriteAllText(folder[name], text);
        return ArrayFile.Open(folder[name]);
    }
}
