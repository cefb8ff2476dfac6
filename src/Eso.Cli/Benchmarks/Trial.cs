using Eso.Compute;
using Eso.Geometry;
using Eso.Settings;
using Eso.Workflows;

namespace Eso.Cli.Benchmarks;

/// <summary>A network, and the work that a benchmark has it do.</summary>
internal abstract class Trial(INetwork network, SampleSize size)
{
    public INetwork Network => network;

    public SampleSize Size => size;

    public abstract void Predict(IEngine engine, int passes);

    public abstract void Differentiate(IEngine engine, int passes);

    public abstract AdamStep NextUpdate();
}

/// <summary>The paper's step: the bare network, and AdamW.</summary>
internal sealed class BareTrial(INetwork network, SampleSize size) : Trial(network, size)
{
    public override void Predict(IEngine engine, int passes) =>
        engine.Predict(new SyntheticWorkload(Size.Domain, passes));

    public override void Differentiate(IEngine engine, int passes) =>
        engine.Differentiate(new SyntheticWorkload(Size.Domain, passes));

    public override AdamStep NextUpdate() => Timing.Update;
}

/// <summary>The step that `eso train` takes: features from stored samples, the whole loss, and SOAP.</summary>
internal sealed class WholeTrial(WholeStep step) : Trial(step.Network, step.Size)
{
    private long updates;

    /// <summary>On one batch of noise.</summary>
    public static WholeTrial Of(RunSettings given, Grid grid, int batch)
    {
        var rng = new Rng(0);
        double[] values = [.. Enumerable.Range(0, batch * grid.Nodes).Select(_ => rng.NextGaussian())];
        var noise = new ArrayData(values, batch, grid.Rows, grid.Columns) { Axes = "sample,y,x" };
        var (sources, settings) = new Samples { Inputs = [noise], Targets = [noise] }.Over(given with { Test = 0 });
        return new(new WholeStep(settings, sources));
    }

    public override void Predict(IEngine engine, int passes) => step.Predict(engine, passes);

    public override void Differentiate(IEngine engine, int passes) => step.Differentiate(engine, passes);

    public override AdamStep NextUpdate() => Timing.Update with { Number = ++updates, Soap = true };
}
