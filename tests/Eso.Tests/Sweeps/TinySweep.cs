using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;

namespace Eso.Tests.Sweeps;

/// <summary>
/// Twenty runs in folders run_01 to run_20, with a table in another order. Each has u on nodes, and c and k on cells.
/// </summary>
internal sealed class TinySweep : IDisposable
{
    public const int Count = 20;

    public const string Runs = "--runs ~/doe.csv --param load radius", U = "~/{run}/out.vtu:u", C = "~/{run}/out.vtu:c";

    public static readonly Mesh Mesh = Specimens.Square(4, jitter: 0.2);

    public TinySweep()
    {
        foreach (int run in Numbers)
        {
            double[] u = [.. Enumerable.Range(0, Mesh.Nodes).Select(node => NodeValue(run, node))];
            double[] c = [.. Enumerable.Range(0, Mesh.CellCount).Select(cell => Load(run) * (1 + cell / 30.0))];
            Directory.CreateDirectory(Bench[Name(run)]);
            VtuWriter.Write(
                Bench[$"{Name(run)}/out.vtu"], Mesh, [("u", 1, u)],
                [("c", 1, c), ("k", 1, Arrays.Noise(run, Mesh.CellCount).Values)]);
        }
        Table("doe.csv", "run,load,radius,peak", run => $"{Name(run)},{Load(run)},{Radius(run)},{Peak(run)}");
    }

    public static IEnumerable<int> Numbers => Enumerable.Range(1, Count);

    /// <summary>The order of the table's rows.</summary>
    public static IEnumerable<int> Shuffled => Numbers.Select(i => 1 + 7 * i % Count);

    public Workbench Bench { get; } = new();

    public static string Name(int run) => $"run_{run:00}";

    public static double Load(int run) => 100 + 5 * (3 * run % 23);

    public static double Radius(int run) => (50 + 4.5 * (11 * run % 23)) / 1000;

    public static double Peak(int run) => Load(run) * (1 + 5 * Radius(run));

    public static double NodeValue(int run, int node) =>
        Load(run) * (1 + Mesh.Points[3 * node] + 5 * Radius(run) * Mesh.Points[3 * node + 1]);

    public void Table(string file, string header, Func<int, FormattableString> row, IEnumerable<int> runs = null)
    {
        var lines = (runs ?? Shuffled).Select(row).Select(FormattableString.Invariant);
        File.WriteAllLines(Bench[file], [header, .. lines]);
    }

    public float[] Weights(string options) => Bench.Weights(options);

    public void Dispose() => Bench.Dispose();
}
