using System.Text;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class TableTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("run,material,x\nr1,Al 6061,2\nr2,Al 7075,3\n", "run=r1|r2 material=Al 6061|Al 7075 x=2|3")]
    [InlineData("Study, rev 2\nrun;L, m\n007;1,5\n008;2\n", "run=007|008 L, m=1,5|2")]
    [InlineData("run,note\nr1,\"a; 1; 2, b\"\nr2,c; d\n", "run=r1|r2 note=a; 1; 2, b|c; d")]
    [InlineData("run Load (kN) k [W/m K]\nr1 1 2\nr2 3 4\n", "run=r1|r2 Load (kN)=1|3 k [W/m K]=2|4")]
    [InlineData("run x\nr1 1,5\nr2 2,5\n", "run=r1|r2 x=1,5|2,5")]
    [InlineData("run x y\nr1 failed\nr2 2 3\n", "run=r1|r2 x=failed|2 y=|3")]
    [InlineData("run,t,F\n,mm,kN\nr1,1,2\n", "run=r1 t=1 F=2")]
    [InlineData("run,t,F\n[-],[1],[kN]\nr1,1,2\n", "run=r1 t=1 F=2")]
    [InlineData("Study,,\nMesh,5,\nrun,t,F\nr1,1,2\n", "run=r1 t=1 F=2")]
    [InlineData("run,x,y\nbase,failed,failed\nthick,1,2\n", "run=base|thick x=failed|1 y=failed|2")]
    [InlineData("run,x,y\nbase,-,-\nthick,1,2\n", "run=base|thick x=-|1 y=-|2")]
    [InlineData("run,x,y\nbase\nthick,1,2\n", "run=base|thick x=|1 y=|2")]
    [InlineData("run,x,y\nr1,1\nr2,2\nr3,3,4\n", "run=r1|r2|r3 x=1|2|3 y=||4")]
    [InlineData("run,x,notes\nr1,1\nr2,2\n", "run=r1|r2 x=1|2 notes=|")]
    [InlineData("run,x\nr1,no mesh\nr2,2\n", "run=r1|r2 x=no mesh|2")]
    [InlineData("run,x,x\n2024-03-01_a,1,2\n", "run=2024-03-01_a x=1 x=2")]
    [InlineData("My runs\nrun\nbase\nthick\n", "run=base|thick")]
    [InlineData("run;status\nbase;failed\nthick;ok\n", "run=base|thick status=failed|ok")]
    [InlineData("run status\nr1 ok\nr2 ok\n", "run=r1|r2 status=ok|ok")]
    [InlineData("```csv\nrun,x\nr1,1\n```\n", "run=r1 x=1")]
    [InlineData("run_1\nrun_2\n", "=run_1|run_2")]
    [InlineData("r1,failed\nr2,2\n", "=r1|r2 =failed|2")]
    public void Keeps_every_heading_and_run(string text, string expected) => Assert.Equal(expected, Show(Read(text)));

    [Theory]
    [InlineData("run,x,y\nr1,1,2\nr2,3", "cut short")]
    [InlineData("run x y\nr1 1 2\nr2 3\nr3 4 5\n", "line 3 has 2 cells")]
    [InlineData("run material x\nr1 Al 6061 2\nr2 Al 7075 3\n", "line 1 names 3 columns")]
    [InlineData("run,x\nr1,1\nr2,2,5\nr3,3\n", "line 3 has 3 cells")]
    [InlineData("run,100,200\nr1,1,2\nr2,3,4\n", "line 1 could be the header")]
    [InlineData("run,x\nbase,no mesh\nthick,2\n", "line 1 or line 2")]
    [InlineData("base\nthick\n", "heading 'run'")]
    [InlineData("run,x\nr1,1\nrun,x\nr2,2\n", "line 3")]
    [InlineData("run,x,note\nr1,1,\"two\nlines\"\nr2,2,one\n", "line 2 opens a quote")]
    [InlineData("run\tx\nr1\t1,234\nr2\t5\n", "thousands")]
    [InlineData("run;x\nr1;1 234,5\nr2;5\n", "thousands")]
    [InlineData("run,x\nr1,1\nr2,2\nTotal,3\n", "line 4 starts with 'Total'")]
    [InlineData("run,x\nr1,1\nr2,(0.5)\n", "line 3 has '(0.5)'")]
    [InlineData("run,x\ndesign,failed\nr2,1\n", "line 1 or line 2")]
    [InlineData("base\nsample\nthin\n", "line 1 could be")]
    [InlineData("run,x\nr1,1\nr2,no mesh,see log\nr3,2,slow\nr4,3\n", "line 3 has 3 cells")]
    [InlineData("run,status\n", "no rows")]
    public void Refuses_where_it_would_have_to_guess(string text, string words) =>
        AssertRefused(() => Read(text), "doe.csv", words);

    [Fact]
    public void A_failure_is_a_missing_number_but_a_status_is_text()
    {
        var table = Read("run,y,status\n007,failed,failed\n008,#DIV/0!,failed\n009,2,ok\n");
        Assert.Equal([7, 8, 9], table.Columns[0].Numbers);
        Assert.Equal([double.NaN, double.NaN, 2], table.Columns[1].Numbers);
        Assert.Equal([null, null, null], table.Columns[2].Numbers);
    }

    [Fact]
    public void A_table_of_runs_reads_the_same_however_it_was_saved() => TextFuzz.Run(400, random =>
    {
        string separator = random.Pick(",", ";", "\t", " ");
        char mark = separator is ";" or "\t" && random.OneIn(2) ? ',' : '.';
        string Number() => random.OneIn(4)
            ? random.Pick("failed", "#DIV/0!", "NaN", separator == " " ? "NaN" : "")
            : $"{random.NextDouble() * 50:0.0000}".Replace('.', mark);
        string prefix = random.Pick("run_00", "00", "2024-03-01_a");
        string[] Run(int run) =>
            [$"{prefix}{run}", Number(), random.Pick("Al 6061", "steel"), random.Pick("fine, 2 tries", "ok"), Number()];
        string[] names = ["run", "Load (kN)", "material", "comment", "Peak [MPa]"];
        string[][] runs = [.. Enumerable.Range(1, random.Next(1, 6)).Select(Run)];
        string Line(string[] cells) =>
            string.Join(separator, cells.Select(cell => cell.Contains(separator) ? $"\"{cell}\"" : cell));
        string text = random.Pick("", "Bracket study\n", "Bracket study, revision 2\n\n")
            + string.Join(separator, names) + "\n"
            + string.Concat(runs.Select(run => Line(run).TrimEnd(separator[0]) + random.Pick("\n", "\n\n")));

        var table = Table.Read(folder.Put("doe.csv", random.Save(text)));
        Assert.Equal(names, table.Columns.Select(column => column.Name));
        Assert.Equal(runs, Enumerable.Range(0, table.Rows).Select(
            row => table.Columns.Select(column => column.Cells[row]).ToArray()));
    });

    internal static string Show(Table table) =>
        string.Join(' ', table.Columns.Select(column => $"{column.Name}={string.Join('|', column.Cells)}"));

    private Table Read(string text) => Table.Read(folder.Put("doe.csv", Encoding.UTF8.GetBytes(text)));
}
