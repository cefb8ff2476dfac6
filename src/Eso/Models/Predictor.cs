using Eso.Compute;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Models;

/// <summary>Applies a trained model to new sources.</summary>
internal static class Predictor
{
    private const int Block = 32;

    /// <summary>Reads the samples that <paramref name="given"/> names, checked against what the model was trained with.</summary>
    /// <param name="scored">Whether the truth must be there too.</param>
    /// <param name="checkFiles">Sees the files before any values are read.</param>
    public static Dataset Read(
        Model model, RunSettings given, bool scored, Action<string> note, Action<IEnumerable<string>>? checkFiles = null,
        Transfer transfer = Transfer.Resample)
    {
        var (trained, settings) = (model.Schema, model.Settings);
        if (scored && !trained.IsRollout && given.Target is null)
            throw new InputException("There is nothing to compare with. Name the true fields with --target FILE:NAME.");
        if (given.Horizon is not null && !trained.IsRollout)
            throw new InputException("--horizon is for rollouts, and this model was not trained with --series. Leave it out.");
        var sources = new SourceSet(given, trained, anyResolution: !settings.IsTiedToNodes());
        foreach (string line in sources.Describe())
            note(line);
        bool otherGrid = sources.Schema.Domain?.Grid != trained.Domain?.Grid;
        if (otherGrid && settings.Patch > 1 && transfer != Transfer.Resample)
            throw new InputException("A model with patches runs on its own grid alone. Use --transfer resample, or train with --patch 1.");
        if (otherGrid)
            note($"warning: the model was trained on {trained.Domain}, and is applied to {sources.Schema.Domain}. Expect a larger error.");
        checkFiles?.Invoke(sources.Files);

        var data = sources.Load(0, sources.Count);
        if (otherGrid)
            data = data with { Domains = [.. Enumerable.Repeat(data.Domains[0] with { Transfer = transfer }, data.Count)] };
        if (!trained.IsRollout)
            return data;
        int history = settings.History!.Value, horizon = given.Horizon ?? settings.Horizon!.Value;
        Rollouts.CheckLength(sources, history, scored ? horizon : 0);
        Rollouts.CheckForcing(sources, history, horizon);
        if (!scored && sources.Frames > history)
            note($"The rollout starts from the first {history} of the {sources.Frames} frames. To start from others, slice the series.");
        return data with { History = history, Steps = horizon };
    }

    /// <summary>The same samples, to be predicted at these times: 0 is the training target's first frame, and 1 its last.</summary>
    public static Dataset AtTimes(Model model, Dataset data, double[] times) =>
        model.Settings is { Time: TimeForm.Query, NormaliseTarget: not Normalisation.Entry } && data.Inputs.Frames == 1
            && times.All(double.IsFinite)
            ? data with { Times = times, Steps = times.Length }
            : throw new InputException(
                "--times needs finite numbers, and a query-time model whose inputs and normalisation do not vary in time.");

    /// <summary>For each sample, [steps, nodes, channels] in physical units.</summary>
    public static double[][] Predict(Model model, Dataset data, Machine machine)
    {
        using var engine = CreateEngine(model, data, machine);
        return [.. Each(model, data, engine)];
    }

    public static IEngine CreateEngine(Model model, Dataset data, Machine machine)
    {
        int passes = Math.Min(data.Count, Block) * (model.Settings.Time == TimeForm.Query ? data.Steps : 1);
        Domain[] domains = IsResampled(data) ? [model.Space!.Domain] : data.Domains;
        return model.CreateEngine(Purpose.Prediction, machine, Math.Min(passes, machine.Batch ?? passes), domains);
    }

    /// <summary>The predictions in order, made a block at a time.</summary>
    public static IEnumerable<double[]> Each(Model model, Dataset data, IEngine engine) =>
        IsResampled(data) ? OnOwnGrid(model, data, engine) : OnGivenDomains(model, data, engine);

    private static bool IsResampled(Dataset data) => data.Domains is [{ Transfer: Transfer.Resample }, ..];

    private static IEnumerable<double[]> OnOwnGrid(Model model, Dataset data, IEngine engine)
    {
        Grid own = model.Space!.Grid!, given = data.Domains[0].Grid! with { Periodic = own.Periodic };
        var moved = data.Resampled(model.Space.Domain, new Resampler(given, own, bounded: true));
        var back = new Resampler(own, given, bounded: false);
        return OnGivenDomains(model, moved, engine).Select(prediction => back.Apply(prediction, model.Channels));
    }

    private static IEnumerable<double[]> OnGivenDomains(Model model, Dataset data, IEngine engine)
    {
        var work = new PredictionWork(model, data);
        foreach (int[] block in Enumerable.Range(0, data.Count).Chunk(Block))
        {
            double[][] results = Array.ConvertAll(
                block,
                sample => Shapes.Allocate([data.Steps, data.OutputDomain(sample).Nodes, model.Channels], "A sample's prediction"));
            work.Run(engine, block, results, data.Steps);
            foreach (double[] result in results)
                yield return result;
        }
    }

    /// <summary>Predictions on one domain, shaped and ordered as the training target was.</summary>
    public static NdArray Arrange(Model model, IReadOnlyList<double[]> predictions, Domain domain, int steps) =>
        OutputLayout(model, domain, predictions.Count, steps).Join(predictions);

    public static Layout OutputLayout(Model model, Domain domain, int samples, int steps) => model.Schema.Output
        .On(domain.Grid, domain.Nodes).With(Axis.Sample, samples).With(Axis.Time, steps).With(Axis.Channel, model.Channels);
}
