using Eso.Formats;
using Eso.Tests.Cli;
using static System.FormattableString;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Sweeps;

/// <summary>The witness of a solver's tables is the model that the same runs give from other files.</summary>
public sealed class ExportTests : IDisposable
{
    private const string Columns = "--param ~/doe.csv:load ~/doe.csv:radius";
    private const string Headings = "--param ~/all.txt:load ~/all.txt:radius --target ~/all.txt:u";

    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Fact]
    public void A_sweep_in_one_table_is_matched_with_a_mesh_in_another_order_and_unit()
    {
        WriteSweep(Nodes(seed: 1), scale: 1000);
        Assert.Equal(sweep.Weights($"{Runs} --target {U}"), sweep.Weights($"{Headings} --mesh ~/run_01/out.vtu"));
    }

    [Fact]
    public void A_sweep_in_one_table_is_its_own_table_of_runs()
    {
        WriteSweep(Nodes(seed: 1), scale: 1);
        const string Sources = "--runs ~/all.txt --param load radius --target ~/all.txt:u";
        var call = Bench.Run($"train {Sources} --model reduced --out ~/m.eso").Succeeded();
        Assert.DoesNotContain("does not name", call.Error);
        Bench.Run(Invariant($"predict ~/m.eso --set load={Load(3)} radius={Radius(3)} --out ~/p.vtu")).Succeeded();
        using var file = ArrayFile.Open(Bench["p.vtu"]);
        var expected = Nodes(seed: 1).Select(node => NodeValue(3, node));
        Assert.Equal(expected, file.Find("u").Read().Values, (a, b) => Math.Abs(a / b - 1) < 0.01);
    }

    [Fact]
    public void Fluents_exports_give_their_own_nodes_in_any_order()
    {
        WriteSweep(Nodes(seed: 1), scale: 1);
        WriteRuns("nodenumber,x-coordinate,y-coordinate,u", Nodes);
        Assert.Equal(sweep.Weights(Headings), sweep.Weights($"{Columns} --target ~/run_*/u.csv:u"));
    }

    [Fact]
    public void A_plain_table_gives_its_nodes_only_as_the_mesh()
    {
        WriteSweep(Nodes(seed: 1), scale: 1);
        WriteRuns("node,x,y,u", _ => Nodes(seed: 1));
        const string Sources = $"{Columns} --target ~/run_*/u.csv:u";
        Assert.Contains("add --mesh", Bench.Train(Sources).Succeeded().Error);
        Assert.NotNull(Bench.Model.Schema.Domain.Grid);
        Assert.Equal(sweep.Weights(Headings), sweep.Weights($"{Sources} --mesh ~/run_01/u.csv"));
    }

    private static int[] Nodes(int seed)
    {
        int[] nodes = [.. Enumerable.Range(0, Mesh.Nodes)];
        new Random(seed).Shuffle(nodes);
        return nodes;
    }

    private void WriteRuns(string header, Func<int, int[]> nodes)
    {
        double[] points = Mesh.Points;
        foreach (int run in Numbers)
        {
            sweep.Table(
                $"{Name(run)}/u.csv", header,
                node => $"{node},{points[3 * node]},{points[3 * node + 1]},{NodeValue(run, node)}", nodes(run));
        }
    }

    private void WriteSweep(int[] nodes, double scale)
    {
        var headings = Numbers.Select(run => Invariant($"u (K) @ load={Load(run)} W, radius={Radius(run)}"));
        string Values(int node) => string.Join(',', Numbers.Select(run => Invariant($"{NodeValue(run, node)}")));
        sweep.Table(
            "all.txt", $"% x,y,{string.Join(',', headings)}",
            node => $"{scale * Mesh.Points[3 * node]},{scale * Mesh.Points[3 * node + 1]},{Values(node)}", nodes);
    }
}
