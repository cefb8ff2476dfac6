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
            split = Split.Load(samples.Over(options.ToSettings() with { Threads = machine.Threads > 0 ? machine.Threads : null }, memory), log);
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
    /// <param name="horizon">For a rollout, the frames to predict; by default as in training.</param>
    /// <param name="confidence">The probability with which <see cref="Prediction.ErrorBound"/> is to hold.</param>
    public Prediction Predict(Samples samples, int? horizon = null, double confidence = Trust.UsualConfidence)
    {
        List<string> notes = [];
        var data = Read(samples, horizon, scored: false, notes.Add);
        var trust = Trust.Of(Model, data, confidence);
        double[][] results = Predictor.Predict(Model, data, machine);
        ArrayData Arrange() => results.All(result => result.Length == results[0].Length)
            ? new ArrayData(Predictor.Arrange(Model, results, data.OutputExtent(0), data.Steps))
            : throw new InvalidOperationException("The meshes differ in size, so the predictions form no array. Use BySample.");
        const string Mark = "warning: ";
        var warnings = notes.Concat(trust.Warnings()).Where(note => note.StartsWith(Mark, StringComparison.Ordinal));
        return new Prediction(results, Arrange, trust, [.. warnings.Select(note => note[Mark.Length..])]);
    }

    /// <summary>Differentiates each prediction's mean over its nodes, channels and frames.</summary>
    /// <param name="samples">As for <see cref="Predict"/>.</param>
    public Gradient GradientOfMean(Samples samples) => Differentiate(samples, null, misfit: false);

    /// <summary>Differentiates each prediction's weighted sum Σ w û.</summary>
    /// <param name="samples">As for <see cref="Predict"/>.</param>
    /// <param name="weights">Shaped as the prediction, or as one sample of it.</param>
    public Gradient GradientOfSum(Samples samples, DataSource weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        return Differentiate(samples, weights, misfit: false);
    }

    /// <summary>Differentiates each prediction's misfit ½ Σ w (û − u)².</summary>
    /// <param name="samples">With the targets u; for a rollout, with a series that goes on past its history.</param>
    /// <param name="weights">Shaped as the prediction, or as one sample of it; by default 1. Give 0 where nothing was measured.</param>
    public Gradient GradientOfMisfit(Samples samples, DataSource? weights = null) => Differentiate(samples, weights, misfit: true);

    private Gradient Differentiate(Samples samples, DataSource? weights, bool misfit)
    {
        var data = Read(samples, null, misfit, _ => { });
        using var memory = new MemoryFolder();
        return new(InputGradients.Of(Model, data, weights is null ? null : Source.Parse(weights.TextIn(memory, "weights")), misfit, machine));
    }

    private Dataset Read(Samples samples, int? horizon, bool scored, Action<string> note)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(horizon ?? 1, 1, nameof(horizon));
        using var memory = new MemoryFolder();
        return Predictor.Read(Model, samples.Over(new RunSettings { Horizon = horizon }, memory), scored, note);
    }
}
