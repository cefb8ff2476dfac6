using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class XlsxTests : IDisposable
{
    private const string Runs = """
        <row r="1"><c r="A1" t="inlineStr"><is><t>Study</t></is></c></row>
        <row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>
        <row><c r="B4"><v>7.0</v></c><c s="1"><v>45352</v></c><c t="e"><f>1/0</f><v>#DIV/0!</v></c></row>
        <row><c r="B5" t="str"><v>008</v></c><c r="D5" s="2"><f>1/4</f><v>0.25</v></c></row>
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void Reads_what_pandas_reads()
    {
        string path = SharedData.File("results/xlsx/doe.xlsx");
        var results = JsonNode.Parse(File.ReadAllText(SharedData.File("results/expected.json")))!;
        var expected = results["files"]!["xlsx/doe.xlsx"]!;
        var table = Table.Read(path);
        Assert.Equal((int)expected["rows"]!, table.Rows);
        var materials = expected["text"]!["Material"]!.AsArray().Select(cell => (string)cell!);
        Assert.Equal(materials, table.Columns.Single(column => column.Name == "Material").Cells);

        using var file = ArrayFile.Open(path);
        var variables = expected["variables"]!.AsObject();
        Assert.Equal(4, variables.Count);
        foreach (var (name, sums) in variables)
        {
            double[] values = file.Find(name).Read().Values;
            Assert.Equal((double)sums!["sum"]!, values.Sum(), 1e-9);
            Assert.Equal((double)sums["moment"]!, values.Select((value, row) => value * (row + 1)).Sum(), 1e-9);
        }
    }

    [Fact]
    public void Reads_the_first_visible_table_with_its_texts_dates_and_saved_values() =>
        Assert.Equal("run=7|008 day=2024-03-01| Load (kN)=#DIV/0!|0.25", TableTests.Show(Read(Workbook(Runs))));

    [Theory]
    [InlineData("<row><c r='A1'><f>1+1</f><v/></c></row>", "cell A1 of sheet 'Runs' has a formula")]
    [InlineData("<row><c r='ZZZZZZZZ1'><v>1</v></c></row>", "beyond the last column")]
    [InlineData("<row><c t='s'><v>99</v></c></row>", "missing")]
    [InlineData("<row>", "XML")]
    [InlineData("", "no visible sheet")]
    public void Refuses_a_faulty_sheet(string rows, string words) =>
        AssertRefused(() => Read(Workbook(rows)), "doe.xlsx", words);

    [Fact]
    public void Refuses_what_would_take_much_memory()
    {
        static string Many(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
        AssertRefused(() => Read(Workbook(Many("<row><c r='XFD1'><v>1</v></c></row>", 300))), "cells");
        AssertRefused(() => Read(Workbook(Many("<row>", 100))), "nested");
        AssertRefused(() => Read(Workbook(Runs, "<!DOCTYPE a [<!ENTITY b 'c'>]>")), "DOCTYPE");
        AssertRefused(() => Read(Workbook(new string(' ', 65 << 20))), "64 MB");
    }

    [Fact]
    public void A_damaged_sheet_is_refused_or_gives_whole_columns() => TextFuzz.RunAndReach(200, random =>
    {
        string rows = Encoding.UTF8.GetString(random.Damage(Encoding.UTF8.GetBytes(Runs)));
        if (TextFuzz.ReadOrRefuse("doe.xlsx", () => Read(Workbook(random.OneIn(4) ? Runs : rows))) is not { } table)
            return false;
        Assert.NotEqual(0, table.Rows);
        Assert.All(table.Columns, column => Assert.Equal(table.Rows, column.Numbers.Length));
        return true;
    });

    private static byte[] Workbook(string rows, string prologue = "")
    {
        static string Sheet(string rows) => $"<worksheet><sheetData>{rows}</sheetData></worksheet>";
        static string Link(string id, string kind) => $"<Relationship Id='{id}' Type='a/{kind}' Target='{id}.xml'/>";
        Dictionary<string, string> parts = new()
        {
            ["workbook.xml"] = "<workbook xmlns:r='r'><sheets><sheet name='Old' state='hidden' r:id='old'/>"
                + "<sheet name='Cover' r:id='cover'/><sheet name='Runs' r:id='runs'/></sheets></workbook>",
            ["_rels/workbook.xml.rels"] = "<Relationships>" + Link("old", "worksheet") + Link("cover", "worksheet")
                + Link("runs", "worksheet") + Link("texts", "sharedStrings") + Link("styles", "styles")
                + "</Relationships>",
            ["texts.xml"] = "<sst><si><t>run</t></si><si><t>day</t></si>"
                + "<si><r><t>Load\n</t></r><r><t>(kN)</t></r></si></sst>",
            ["styles.xml"] = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0.0 \"mm\"'/></numFmts>"
                + "<cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>",
            ["old.xml"] = Sheet("<row><c><v>1</v></c></row><row><c><v>2</v></c></row>"),
            ["cover.xml"] = Sheet("<row><c t='str'><v>Bracket study</v></c></row>"),
            ["runs.xml"] = prologue + Sheet(rows),
        };
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var writer = new StreamWriter(archive.CreateEntry("xl/" + name, CompressionLevel.Fastest).Open());
                writer.Write(text);
            }
        }
        return bytes.ToArray();
    }

    private Table Read(byte[] bytes) => Table.Read(folder.Put("doe.xlsx", bytes));
}
