using Eso.Formats;

namespace Eso.Tests.Formats;

public sealed class NumberedNamesTests
{
    [Theory]
    [InlineData("u_0 u_1e-05 u_0.025 u_0.05 u_0.075 u_0.1 u_1 u_10", "0 1e-5 .025 .05 .075 .1 1 10")]
    [InlineData("0.25/u 0.5/u 0.75/u 1.0/u", "0.25 0.5 0.75 1")]
    [InlineData("0.05/u_0.05 0.10/u_0.10 0.125/u_0.125", "0.05 0.1 0.125")]
    [InlineData("t5.0e-02 t1.0e-01 t1.0e+00", "0.05 0.1 1")]
    [InlineData("v1.2 v1.9 v1.10 v1.11", "2 9 10 11")]
    [InlineData("v0.25 v0.5 v1.0", "0.25 0.5 1")]
    [InlineData("u.0.5 u.0.10 u.0.15", "5 10 15")]
    [InlineData("box.0.00010 box.0.00020 box.0.00100", "1e-4 2e-4 1e-3")]
    [InlineData("run-1 run-2 run-10", "1 2 10")]
    [InlineData("a-10 a-5 a0 a+5", "-10 -5 0 5")]
    [InlineData("z_-2 z_-1.5", "-2 -1.5")]
    [InlineData("case_500 case_3e4 case_1e5", "500 3e4 1e5")]
    [InlineData("h0.25_2 h0.25_10 h0.5_1", "")]
    [InlineData("v1.2 v1.10 v2.1", "")]
    [InlineData("a1.2.9 a1.2.10 a1.11.0", "")]
    [InlineData("2024-01-31 2024-02-01 2024-10-01", "")]
    [InlineData("id_1e4a id_3a4 id_3e4", "")]
    [InlineData("u_0.05 u_0.1 u_final", "")]
    public void Files_come_in_the_order_of_their_numbers(string names, string expected)
    {
        double[] numbers = TestFiles.NumbersIn(expected);
        using var folder = new TempFolder();
        string[] files = [.. names.Split(' ').Select(name => folder.Put(name + ".h5", []))];
        string pattern = Path.Join(folder[""], names.Contains('/') ? "*/*.h5" : "*.h5");
        Assert.Equal(files.Select(Path.GetFullPath), FilePattern.Expand(pattern).Select(Path.GetFullPath));
        Assert.Equal(numbers is [] ? null : numbers, FilePattern.NumbersIn(files));
    }
}
