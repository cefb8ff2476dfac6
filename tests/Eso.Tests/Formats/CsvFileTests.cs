using System.Text;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class CsvFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1.5,-2\n0.001,4", false)]
    [InlineData("1,5 -2\r0,001 4\r", false)]
    [InlineData("My results\n1.5|-2\n1e-3|4\n", false)]
    [InlineData("x,y\r\n1.5, -2,\r\n\r\n,,\r\n.001, +4,\r\n\u001a", true)]
    [InlineData("sep=;\nx;y\n1,5;\u22122\n1,0E-3;4\n", true)]
    [InlineData("Run 3, on 2024-01-02\n\nx\ty\n[m]\t[s]\n1.5\t-2\n0.001\t4\n", true)]
    [InlineData("# made by a solver\n# x y\n   1.5D0  -2.\n% half way\n 1.0d-3\t 4 \n", true)]
    [InlineData("\"x\",\"y\"\n\"1,5\",\"-2\"\n\"0,001\",\"4\"\n", true)]
    [InlineData(",x,y\nfirst,1.5,-2\nsecond,0.001,4\n", true)]
    [InlineData("x,y\n-,m\n1.5,-2\n0.001,4\n", true)]
    [InlineData("\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 0.001 4\n", true)]
    [InlineData("x y\n1.5 -2  # first\n0.1-002 4 ! second\n", true)]
    [InlineData("x;y\n\u00a01,5;-2\u00a0\n0,001;4\n", true)]
    [InlineData(",0,1\n0,1.5,-2\n1,0.001,4\n", false)]
    public void Reads_one_table_however_it_was_saved(string text, bool named)
    {
        using var file = Open(text);
        Assert.Equal([2, 2], file.Find(null).Shape);
        Assert.Equal([1.5, -2, 0.001, 4], file.Find(null).Read().Values);
        if (named)
            Assert.Equal([-2, 4], file.Find("y").Read().Values);
    }

    [Fact]
    public void Reads_every_encoding()
    {
        const string Text = "x,T °C\n1,2\n";
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1];
        var files = encodings.SelectMany(e => new[] { e.GetBytes(Text), [.. e.Preamble, .. e.GetBytes(Text)] });
        foreach (byte[] bytes in files)
        {
            using var file = ArrayFile.Open(folder.Put("a.TXT", bytes));
            Assert.Equal([1, 2], [.. file.Find("x").Read().Values, .. file.Find("T °C").Read().Values]);
        }
    }

    [Theory]
    [InlineData("1,2,3\n4,5\n6,7,8\n", "line 2 has 2 cells")]
    [InlineData("2\n1 2\n3 4\n", "line 1 has 1 cells")]
    [InlineData("1,2x\n3,4\n5,6\n", "line 1 has '2x'")]
    [InlineData("1.2.3\n4\n", "line 1 has '1.2.3'")]
    [InlineData("#DIV/0!,1\n2,3\n", "'#DIV/0!'")]
    [InlineData("x,y\n1,5,2,5\n", "names 2 columns")]
    [InlineData("x\n1,5\n2,25\n", "decimal comma")]
    [InlineData("1,234\t5\n", "thousands")]
    [InlineData("1.234;5\n", "thousands")]
    [InlineData("1.5;2,5\n", "with a comma")]
    [InlineData("0,1,2\n0.5,0.5,0.5\n", "pandas")]
    [InlineData("x\n1,5E-3\n2,5E-3\n", "decimal comma")]
    [InlineData("x;y\n1\u00a0234,5;2\n3;4\n", "no-break space (U+00A0) between its thousands")]
    [InlineData("1 234,5\t2 345,5\n3 456,5\t4 567,5\n", "between its thousands")]
    [InlineData("x,y\n\"1,234.5\",2\n3,4\n", "between its thousands")]
    [InlineData("1.5\u00a02.5\n3.5\u00a04.5\n", "no-break space")]
    [InlineData("1e3\u202f2e3\n", "no-break space")]
    [InlineData("1 2\n3 4\n5\u00a06\n", "no-break space")]
    [InlineData("1,2\n\u20133,4\n", "typographic dash")]
    [InlineData("1,2\n\u200b3,4\n", "invisible character (U+200B)")]
    [InlineData("x,y\n#VALUE!,#VALUE!\n1,2\n3,4\n", "line 2 has '#VALUE!'")]
    [InlineData("x,y\n1,2\n#N/D,4\n", "line 3 has '#N/D'")]
    [InlineData("x\n*****\n1\n2\n", "in place of a number")]
    [InlineData("1,2,3\n4,5,6\n7,8", "cut short")]
    [InlineData("only words\n", "no rows of numbers")]
    [InlineData("PK\u0003\u0004rest", "zip archive")]
    public void Names_the_cause_where_it_would_have_to_guess(string text, string words) => AssertRefused(() =>
    {
        using var file = Open(text);
        file.Find(null);
    }, "table.csv", words);

    [Fact]
    public void Keeps_the_numeric_columns_beside_text_and_marks_what_is_missing()
    {
        using var file = Open("name,table,b\n\"one, two\",1,\nthree,#N/A,4\n");
        Assert.Equal([1, double.NaN], file.Find("table").Read().Values);
        Assert.Equal([double.NaN, 4], file.Find("b").Read().Values);
        AssertRefused(() => file.Find(null), "'one, two'");
    }

    [Theory]
    [InlineData("p\n\"\"\n2\n3\n", new[] { double.NaN, 2, 3 })]
    [InlineData("p\n1\n\"\"\n3\n", new[] { 1, double.NaN, 3 })]
    [InlineData("case\tp\nRun 1\t5\nRun 2\t6\n", new double[] { 5, 6 })]
    [InlineData("Na,p\n1,5\n2,6\n", new double[] { 5, 6 })]
    public void Finds_a_column_and_keeps_its_rows(string text, double[] expected)
    {
        using var file = Open(text);
        Assert.Equal(expected, file.Find("p").Read().Values);
    }

    [Fact]
    public void A_written_table_comes_back_exactly_in_every_slice()
    {
        var random = new Random(1);
        var table = new NdArray([9, 7], [.. Ramp(63).Select(_ => random.OfAnyMagnitude())]);
        ArrayWriter.Write(folder["a.csv"], [new("u", table, StoredType.Float64)]);
        using var file = ArrayFile.Open(folder["a.csv"]);
        Assert.Equal(table.Values, file.Find(null).Read().Values);
        MatlabAndHdf5Tests.AssertSlices(file.Find(null), table);
    }

    private ArrayFile Open(string text) => ArrayFile.Open(folder.Put("table.csv", Encoding.UTF8.GetBytes(text)));
}
