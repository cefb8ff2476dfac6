using System.Diagnostics;
using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Compute.Cpu.Steps;

namespace Eso.Bench;

/// <summary>The least time and the multiply-adds of all calls of one kind together.</summary>
internal sealed record Kernel(string Name, int Calls, double Seconds, long MultiplyAdds);

/// <summary>
/// Times the parts of a training step in their real order, so that each finds the caches as it would in training.
/// </summary>
internal static class KernelProfile
{
    public static Kernel[] Measure(CpuEngine engine, IWorkload workload, TimeSpan budget)
    {
        var (stages, space) = engine.Parts;
        Part[] parts =
        [
            new("pack weights", engine.Pack),
            .. stages.Select(stage => new Part(
                $"forward  {NameOf(stage)}",
                () => stage.Forward(space),
                stage.Steps.Sum(step => step.Executed(space).Forward))),
            .. stages.Reverse().Select(stage => new Part(
                $"backward {NameOf(stage)}",
                () => stage.Backward(space),
                stage.Steps.Sum(step => step.Executed(space).Backward))),
            new("unpack gradient", engine.Unpack),
            new("AdamW", () => engine.Update(Timing.Update)),
        ];

        // Leaves a sample and its loss's gradient in the workspace.
        engine.Differentiate(workload);
        var clock = Stopwatch.StartNew();
        for (int round = 0; round < Timing.FewestRounds || clock.Elapsed < budget; round++)
        {
            foreach (var part in parts)
                part.Seconds.Add(Timing.SecondsOf(part.Run));
        }
        return
        [
            .. parts.GroupBy(part => part.Name).Select(kind => new Kernel(
                kind.Key, kind.Count(), kind.Sum(part => part.Seconds.Min()), kind.Sum(part => part.MultiplyAdds))),
        ];
    }

    private static string NameOf(IStage stage) => string.Join(' ', stage.Steps.Select(NameOf));

    // LinearStep<V> is "Linear", and ActivationStep<V, Gelu<V>> is "Gelu".
    private static string NameOf(Step step)
    {
        var type = step.GetType().GenericTypeArguments is [_, var function] ? function : step.GetType();
        return type.Name.Split('`')[0].Replace("Step", "", StringComparison.Ordinal);
    }

    private sealed record Part(string Name, Action Run, long MultiplyAdds = 0)
    {
        public List<double> Seconds { get; } = [];
    }
}
