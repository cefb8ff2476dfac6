using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Settings;
using Eso.Training;

namespace Eso;

/// <summary>A learnt stand-in for a solver. It never changes, and many threads may use it at once.</summary>
/// <remarks>Every method throws <see cref="InputException"/> for a file, a shape or a setting that is wrong.</remarks>
public sealed class Surrogate
{
    private readonly Machine machine;

    private Surrogate(Model model, Machine machine) => (Model, this.machine) = (model, machine);

    /// <summary>The mean relative L2 error of the test samples; null if training had no independent ones.</summary>
    public double? TestError => Model.HeldOutErrors.Length > 0 ? Model.HeldOutErrors.Average() : null;

    internal Model Model { get; }

    /// <summary>Trains a model on the calling thread and its helpers.</summary>
    /// <param name="samples">Inputs and targets, or a series.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="progress">Is told of every step.</param>
    /// <param name="cancellationToken">Ends training after the current step.</param>
    /// <exception cref="OperationCanceledException">Training was cancelled.</exception>
    /// <exception cref="ArithmeticException">Training diverged.</exception>
    public static Surrogate Train(
        Samples samples, TrainingOptions? options = null, IProgress<TrainingStatus>? progress = null,
        CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        options ??= new TrainingOptions();
        var (machine, log) = (options.Device?.Machine ?? Machine.Default, options.Log ?? (_ => { }));
        Split split;
        using (var memory = new MemoryFolder())
            split = Split.Load(
                samples.Over(options.ToSettings() with { Threads = machine.Threads > 0 ? machine.Threads : null }, memory), log);
        var supervision = new Supervision
        {
            Report = progress is null ? null : now => progress.Report(new TrainingStatus(now)),
            Stop = cancellationToken,
        };
        return new Surrogate(Trainer.Train(Trainer.Prepare(split, log), split, machine, supervision).Model, machine);
    }

    /// <summary>Opens a model or a checkpoint.</summary>
    /// <param name="path">A file that <see cref="Save"/> or `eso train` wrote.</param>
    /// <param name="device">Where it is to run; by default on all cores.</param>
    public static Surrogate Load(string path, Device? device = null) => new(ModelFile.Load(path), device?.Machine ?? Machine.Default);

    /// <summary>Writes the one file that holds all of the model. A failure leaves any earlier file whole.</summary>
    public void Save(string path) => ModelFile.Save(Model, path);

    /// <summary>Predicts some samples.</summary>
    /// <param name="samples">The same kinds of sources as in training, without the targets.</param>
    /// <param name="options">Null for the defaults.</param>
    public Prediction Predict(Samples samples, PredictionOptions? options = null)
    {
        var (data, trust, warnings) = Read(samples, options, scored: false);
        double[][] results = Predictor.Predict(Model, data, machine);
        var layout = Predictor.OutputLayout(Model, data.OutputDomain(0), data.Count, data.Steps);
        ArrayData Arrange() => results.All(result => result.Length == results[0].Length)
            ? new ArrayData(layout.Join(results)) { Axes = layout.AxesText }
            : throw new InvalidOperationException("The meshes differ in size, so the predictions form no array. Use BySample.");
        return new Prediction(results, Arrange, trust, warnings);
    }

    /// <summary>Differentiates each prediction's mean over its nodes, channels and frames.</summary>
    /// <inheritdoc cref="Predict" path="/param"/>
    public Gradient GradientOfMean(Samples samples, PredictionOptions? options = null) =>
        Differentiate(samples, null, options, misfit: false);

    /// <summary>Differentiates each prediction's weighted sum Σ w û.</summary>
    /// <param name="samples">As for <see cref="Predict"/>.</param>
    /// <param name="weights">Shaped as the prediction, or as one sample of it.</param>
    /// <param name="options">Null for the defaults.</param>
    public Gradient GradientOfSum(Samples samples, DataSource weights, PredictionOptions? options = null) =>
        Differentiate(samples, weights ?? throw new ArgumentNullException(nameof(weights)), options, misfit: false);

    /// <summary>Differentiates each prediction's misfit ½ Σ w (û − u)².</summary>
    /// <param name="samples">With the targets u; for a rollout, with a series that goes on past its history.</param>
    /// <param name="weights">Shaped as the prediction, or as one sample of it; by default 1. Give 0 where nothing was measured.</param>
    /// <param name="options">Null for the defaults. A misfit takes no other times than the target's.</param>
    public Gradient GradientOfMisfit(Samples samples, DataSource? weights = null, PredictionOptions? options = null) =>
        options?.Times is null
            ? Differentiate(samples, weights, options, misfit: true)
            : throw new ArgumentException("A misfit is taken at the target's own times.", nameof(options));

    private Gradient Differentiate(Samples samples, DataSource? weights, PredictionOptions? options, bool misfit)
    {
        var (data, _, warnings) = Read(samples, options, misfit);
        using var memory = new MemoryFolder();
        var weighting = weights is null ? null : Source.Parse(weights.TextIn(memory, "weights"));
        return new Gradient(InputGradients.Of(Model, data, weighting, misfit, machine), warnings);
    }

    private (Dataset Data, Trust Trust, string[] Warnings) Read(Samples samples, PredictionOptions? options, bool scored)
    {
        options ??= new PredictionOptions();
        if (options.Horizon < 1 || options.Times is [])
            throw new ArgumentException("A prediction needs at least one frame.", nameof(options));
        List<string> notes = [];
        using var memory = new MemoryFolder();
        var data = Predictor.Read(Model, samples.Over(new RunSettings { Horizon = options.Horizon }, memory), scored, notes.Add);
        data = options.Times is null ? data : Predictor.AtTimes(Model, data, [.. options.Times]);
        Model.PrepareSpaces(data.Domains, machine.Threads);
        var trust = Trust.Of(Model, data, options.Confidence);
        return (data, trust, [.. notes.Concat(trust.Warnings()).Where(Note.IsWarning).Select(note => note[Note.Warning.Length..])]);
    }
}
