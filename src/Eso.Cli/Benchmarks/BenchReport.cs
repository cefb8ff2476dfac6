using System.Text.Json.Nodes;
using Eso.Compute;
using Eso.Compute.Cpu;

namespace Eso.Cli.Benchmarks;

/// <param name="peak">FLOP/s.</param>
internal sealed class BenchReport(IReadOnlyList<Outcome> outcomes, int threads, double peak, bool withTorch)
{
    public static string TaskOf(Purpose purpose) => purpose == Purpose.Prediction ? "inference" : "training";

    public Result ToResult() => new(
        new JsonObject
        {
            ["threads"] = threads,
            ["vector_bits"] = Plan.WidestVector,
            ["peak_gflops"] = peak / 1e9,
            ["results"] = new JsonArray([.. outcomes.Select(Json)]),
        },
        [
            $"{Wording.Counted(threads, "thread")}, {Plan.WidestVector}-bit vectors, "
                + $"measured peak {peak / 1e9:F0} GFLOP/s",
            "",
            .. Wording.Table([Heading(), .. outcomes.Select(Row)]), "", .. Notes(),
        ]);

    private static JsonObject Json(Score score) => new()
    {
        ["best_seconds"] = score.Best,
        ["median_seconds"] = score.Median,
        ["peak_bytes"] = score.PeakBytes,
        ["timed_passes"] = score.TimedPasses,
    };

    private static string Milliseconds(double seconds) => seconds < 0.1 ? $"{seconds * 1e3:F2}" : $"{seconds * 1e3:F0}";

    private static string[] Cells(Score score, int passes) =>
        [$"{Milliseconds(score.Best)} ({Milliseconds(score.Median)}){(score.TimedPasses < passes ? "*" : "")}",
            $"{score.PeakBytes / 1e6:F0}"];

    private static string[] TorchCells(Outcome outcome)
    {
        var (bench, _, _, ours, torch) = outcome;
        if (torch is null)
            return ["too little memory", "", "", ""];
        string ratio = $"{torch.Best / ours.Best:F1} ({torch.Median / ours.Median:F1})";
        return [.. Cells(torch, bench.Passes), $"{torch.AtOnce}", ratio];
    }

    private static bool IsPartlyTimed(Outcome outcome) =>
        outcome.Ours.TimedPasses < outcome.Case.Passes || outcome.Torch?.TimedPasses < outcome.Case.Passes;

    private JsonObject Json(Outcome outcome)
    {
        var (bench, purpose, flops, ours, torch) = outcome;
        var peer = torch is null ? null : Json(torch);
        peer?.Add("passes_at_once", torch!.AtOnce);
        return new JsonObject
        {
            ["case"] = bench.Name,
            ["task"] = TaskOf(purpose),
            ["nodes"] = bench.Nodes,
            ["batch"] = bench.Batch,
            ["passes"] = bench.Passes,
            ["gflop"] = flops / 1e9,
            ["gflops"] = flops / ours.Best / 1e9,
            ["share_of_peak"] = flops / ours.Best / peak,
            ["eso"] = Json(ours),
            ["libtorch"] = peer,
            ["ratio_of_best"] = torch?.Best / ours.Best,
            ["ratio_of_medians"] = torch?.Median / ours.Median,
        };
    }

    private string[] Heading() =>
    [
        "case", "task", "nodes", "batch", "ms", "MB", "GFLOP/s", "of peak",
        .. withTorch ? ["libtorch ms", "MB", "at once", "ratio"] : (string[])[],
    ];

    private string[] Row(Outcome outcome)
    {
        var (bench, purpose, flops, ours, torch) = outcome;
        string[] peer = withTorch ? TorchCells(outcome) : [];
        return
        [
            bench.Name, TaskOf(purpose), $"{bench.Nodes}",
            bench.Passes == bench.Batch ? $"{bench.Batch}" : $"{bench.Batch}x{bench.Passes / bench.Batch}",
            .. Cells(ours, bench.Passes),
            $"{flops / ours.Best / 1e9:F0}", $"{100 * flops / ours.Best / peak:F0}%",
            .. peer,
        ];
    }

    private IEnumerable<string> Notes()
    {
        yield return "Times are for one batch: the best (and the median). Training includes an AdamW update. "
            + "MB is the whole process's peak.";
        if (outcomes.Any(outcome => outcome.Case.Name == BenchCase.Default))
            yield return "The default case is the whole step of `eso train`: its features, its loss, and SOAP.";
        yield return "GFLOP/s counts the matrix products that eso executes, in the best time.";
        if (outcomes.Any(IsPartlyTimed))
            yield return "* Part of the batch was timed, and scaled up. A larger --seconds times more of it.";
        if (!withTorch)
        {
            yield return "To compare with libtorch, give --libtorch DIR: see docs/long-runs.md.";
            yield break;
        }
        yield return $"libtorch has all {Environment.ProcessorCount} cores, "
            + "and runs as many passes at once as was fastest.";
        yield return "Its time is with a tuned malloc, and its MB without.";
        yield return "Other busy programs slow libtorch far more than eso, so the ratio holds only on an idle machine.";
        if (WorkerProcess.WithoutAvx512)
            yield return "AVX-512 is switched off for libtorch too.";
    }
}
