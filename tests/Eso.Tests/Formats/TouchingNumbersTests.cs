using System.Text;
using Eso.Formats;

namespace Eso.Tests.Formats;

public sealed class TouchingNumbersTests
{
    [Theory]
    [InlineData(" 0.1000E+01-0.2000E+01", "1 -2")]
    [InlineData("-0.1000D+01-0.2000D-01-.3000D+01", "-1 -0.02 -3")]
    [InlineData("0.1000E+010.2000E+01", "1 2")]
    [InlineData(" 0.1000-100-0.2000+101", "1e-101 -2e100")]
    [InlineData("   12-1.50000e+00 2.00000e+00", "12 -1.5 2")]
    [InlineData("  1.000-200.000", "1 -200")]
    [InlineData(" 1.0-100 2", "1e-100 2")]
    public void Are_read_apart(string line, string expected)
    {
        double[] values = TestFiles.NumbersIn(expected);
        using var folder = new TempFolder();
        using var file = ArrayFile.Open(folder.Put("a.dat", Encoding.UTF8.GetBytes($"{line}\n{line}\n")));
        Assert.Equal([2, values.Length], file.Find(null).Shape);
        Assert.Equal([.. values, .. values], file.Find(null).Read().Values);
    }

    [Theory]
    [InlineData("2024-03-01 7")]
    [InlineData("01.03.2024-05.03.2024 7")]
    [InlineData("0.5-1.0 7")]
    [InlineData("1.5e-03-2.0e-04i 7")]
    [InlineData("0.125-0.250,7")]
    public void Other_cells_stay_whole(string line) => Assert.Equal(line, TouchingNumbers.Parted(line));
}
