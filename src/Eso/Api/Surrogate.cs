using Eso.Data;
using Eso.Fitting;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Storage;

namespace Eso;

/// <summary>A learnt stand-in for a solver. It never changes, and many threads may use it at once.</summary>
/// <remarks>Every method throws <see cref="InputException"/> for a wrong file, shape or setting.</remarks>
public sealed class Surrogate
{
    private readonly Machine machine;

    private Surrogate(Model model, Machine machine)
    {
        (Model, this.machine) = (model, machine);
        var errors = model.Calibration.FieldErrors.Select(Mean);
        Fields = [.. model.Fields.Zip(errors, (field, error) => new SurrogateField(field, error))];
    }

    /// <summary>What it predicts, in the order of the training targets.</summary>
    public IReadOnlyList<SurrogateField> Fields { get; }

    /// <summary>The overall relative L2 error of the test samples; null if training had no independent ones.</summary>
    public double? TestError => Mean(Model.Calibration.Errors);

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
        var machine = options.Device?.Machine ?? Machine.Default;
        var log = options.Log ?? (_ => { });
        var given = options.ToSettings() with { Threads = machine.Threads > 0 ? machine.Threads : null };
        var (sources, settings) = samples.Over(given.WithUsualModel());
        var supervision = new Supervision
        {
            Report = progress is null ? null : now => progress.Report(new TrainingStatus(now)),
            Stop = cancellationToken,
        };
        var fit = Fitter.Fit(Experiment.Load(settings, sources, log).On(machine), machine, supervision, log);
        return new Surrogate(fit.Model, machine);
    }

    /// <summary>Opens a model or a checkpoint.</summary>
    /// <param name="path">A file that <see cref="Save"/> or `eso train` wrote.</param>
    /// <param name="device">Where it is to run; by default on all cores.</param>
    public static Surrogate Load(string path, Device? device = null) =>
        new(ModelFile.Load(path), device?.Machine ?? Machine.Default);

    /// <summary>Writes the one file that holds all of the model. A failure leaves any earlier file whole.</summary>
    public void Save(string path) => ModelFile.Save(Model, path);

    /// <summary>Predicts some samples.</summary>
    /// <param name="samples">The same kinds of sources as in training, without the targets.</param>
    /// <param name="options">Null for the defaults.</param>
    public Prediction Predict(Samples samples, PredictionOptions? options = null) =>
        Ask(samples, options, scored: false, (runner, store, trust, warnings) =>
            new Prediction(Predictions.By(runner, store), trust, warnings));

    /// <summary>Differentiates each prediction's mean over its nodes, channels and frames.</summary>
    /// <inheritdoc cref="Predict" path="/param"/>
    public Gradient GradientOfMean(Samples samples, PredictionOptions? options = null) =>
        Differentiate(samples, null, options, misfit: false);

    /// <summary>Differentiates each prediction's weighted sum Σ w û.</summary>
    /// <param name="samples">As for <see cref="Predict"/>.</param>
    /// <param name="weights">Shaped as the prediction, or as one sample of it.</param>
    /// <param name="options">Null for the defaults.</param>
    public Gradient GradientOfSum(Samples samples, DataSource weights, PredictionOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(weights);
        return Differentiate(samples, weights, options, misfit: false);
    }

    /// <summary>Differentiates each prediction's misfit ½ Σ w (û − u)².</summary>
    /// <param name="samples">With the targets u; for a rollout, with a series that goes on past its history.</param>
    /// <param name="weights">
    /// Shaped as the prediction, or as one sample of it; by default 1. Give 0 where nothing was measured.
    /// </param>
    /// <param name="options">Null for the defaults. A misfit takes no other times than the target's.</param>
    public Gradient GradientOfMisfit(Samples samples, DataSource? weights = null, PredictionOptions? options = null) =>
        options?.Times is null
            ? Differentiate(samples, weights, options, misfit: true)
            : throw new ArgumentException("A misfit is taken at the target's own times.", nameof(options));

    private static double? Mean(double[] errors) => errors.Length > 0 ? errors.Average() : null;

    private Gradient Differentiate(Samples samples, DataSource? weights, PredictionOptions? options, bool misfit) =>
        Ask(samples, options, scored: misfit, (runner, store, _, warnings) =>
            new Gradient(InputGradients.Of(runner, store, weights?.Open("weights"), misfit), warnings));

    // Reads and judges the samples, and has a ready runner answer for them.
    private T Ask<T>(
        Samples samples, PredictionOptions? options, bool scored, Func<Runner, SampleStore, Trust, string[], T> answer)
    {
        options ??= new PredictionOptions();
        if (options.Horizon < 1 || options.Times is [])
            throw new ArgumentException("A prediction needs at least one frame.", nameof(options));
        var query = new Query(samples.Open())
        {
            Scored = scored,
            Horizon = options.Horizon,
            Times = options.Times?.ToArray(),
        };
        List<string> notes = [];
        var sources = query.Bind(Model, notes.Add);
        notes.AddRange(sources.Warnings);
        var store = query.Load(Model, sources, notes.Add);
        return RunnerPool.Use(Model, machine, runner =>
        {
            var trust = runner.Judge(store, options.Confidence);
            var warnings = notes.Concat(trust.Warnings()).Where(Note.IsWarning);
            return answer(runner, store, trust, [.. warnings.Select(note => note[Note.Warning.Length..])]);
        });
    }
}
