using Eso.Evaluation;
using Eso.Fitting;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Workflows.Studies;

/// <param name="Settings">Those that the variants start from.</param>
/// <param name="Seeds">How many runs each variant gets.</param>
/// <param name="Command">The words of the call, after "eso".</param>
internal sealed record StudyRequest(
    StudyKind Kind, StudyChoices Choices, RunSettings Settings, int Seeds, StudyFolder Folder, Machine Machine,
    IEnumerable<string> Command)
{
    /// <summary>The report's path; null for none.</summary>
    public string? Page { get; init; }

    /// <summary>The file that the settings came from, which no output may replace.</summary>
    public string? RunFile { get; init; }
}

/// <summary>One variant with one seed.</summary>
/// <param name="Print">See <see cref="Fingerprint.Of(RunSettings)"/>.</param>
internal sealed record PlannedRun(int Index, Variant Row, int Seed, Dictionary<string, string> Print);

/// <summary>Trains whatever runs a study's folder still lacks: construct, train each pending run, and finish.</summary>
internal sealed class Study
{
    private readonly StudyRequest request;
    private readonly Journal journal;
    private readonly Design design;
    private readonly PlannedRun[] planned;
    private readonly RunRecord?[] runs;
    private IPredictor? ruler;

    public Study(StudyRequest request, Journal journal)
    {
        (this.request, this.journal) = (request, journal);
        if (!request.Settings.IsOfNetwork())
            throw new InputException("A study compares networks. Leave out --model, or name a network with it.");
        string[] files = [];
        var experiment = Experiment.Load(request.Settings, journal.NoteOnce, read => CheckOutputs(files = read));
        if (experiment.Test.Truths.All(truth => !truth.AsSpan().ContainsAnyExcept(0)))
        {
            throw new InputException(
                "A study compares test errors, and no test sample has a target other than zero. Raise --test.");
        }
        design = request.Kind.Design(experiment, request.Choices);
        foreach (var (name, reason) in design.LeftOut)
            journal.NoteOnce($"warning: {name} is left out: {reason}");

        planned = Plan();
        Folder.Claim(new StudyRecord(request.Kind.Name, SharedPrint(), Fingerprint.Of(files, experiment.Partition)));
        runs = [.. planned.Select(run => Folder.Find(run.Row.Key, run.Seed, run.Print))];
        if (runs.Count(run => run is not null) is > 0 and int done)
            journal.Tell($"{done} of the {runs.Length} runs are already in {Folder.Location}.");
    }

    public int Runs => planned.Length;

    public IEnumerable<PlannedRun> Pending => planned.Where(run => runs[run.Index] is null);

    private StudyFolder Folder => request.Folder;

    private StudyResults Results =>
        new(request.Kind, design, [.. runs.OfType<RunRecord>()], new Provenance(request.Command, journal.Notes));

    /// <summary>Trains one run, records it, and brings the tables up to date.</summary>
    public RunRecord Train(PlannedRun run, Action<TrainingProgress> report)
    {
        var experiment = design.Experiment with { Settings = run.Row.Settings with { Seed = run.Seed } };
        var start = Fitter.Start(experiment, journal.NoteOnce);
        var last = default(TrainingProgress);
        var fit = TryFit(start, experiment, now => report(last = now));
        int stepsPerEpoch = (experiment.Train.Count - 1) / start.Settings.Batch!.Value + 1;
        var record = new RunRecord(
            run.Row.Key, run.Seed, start.Predictor.Parameters, last.Elapsed.TotalSeconds,
            (double)last.Steps / stepsPerEpoch, Errors: [], Deciles: null, run.Print);
        if (fit?.Test.Overall.Mean is double error && double.IsFinite(error))
        {
            ModelFile.Save(fit.Model, Folder.Model(run.Row.Key, run.Seed));
            record = Measured(record, fit, run.Row);
        }
        Folder.Add(runs[run.Index] = record);
        StudyTables.Save(Results, Folder);
        return record;
    }

    public StudyResults Finish()
    {
        StudyTables.Save(Results, Folder);
        if (request.Page is not null)
            StudyPage.Save(request.Page, Results, Folder, request.Machine);
        return Results;
    }

    private void CheckOutputs(string[] files)
    {
        string[] inputs = request.RunFile is null ? files : [.. files, request.RunFile];
        Folder.CheckWritable(inputs);
        if (request.Page is not null)
            Report.Check(request.Page, inputs);
    }

    // Seeds are the outer loop, so that a study that is cut short has every row.
    private PlannedRun[] Plan()
    {
        var seeds = Enumerable.Range(0, request.Seeds).Select(i => unchecked((request.Settings.Seed ?? 0) + i));
        PlannedRun Run((Variant Row, int Seed) pair, int index)
        {
            var settings = Design.Filled(design.Experiment, pair.Row.Settings with { Seed = pair.Seed });
            return new PlannedRun(index, pair.Row, pair.Seed, Fingerprint.Of(settings));
        }
        return [.. seeds.SelectMany(seed => design.Variants.Select(row => (row, seed))).Select(Run)];
    }

    private Dictionary<string, string> SharedPrint()
    {
        var experiment = design.Experiment;
        var print = Fingerprint.Of(Design.Filled(experiment, experiment.Settings));
        print["stride"] = $"{design.Stride}";
        // A folder whose runs pooled several fields may not say so, and its errors are of another kind.
        if (experiment.Schema.Fields.Count > 1 && !experiment.Settings.PoolsFields())
            print["pool-fields"] = $"{false}";
        return print;
    }

    // Null for a run that diverges.
    private Fit? TryFit(Model start, Experiment experiment, Action<TrainingProgress> report)
    {
        try
        {
            return Fitter.Continue(start, experiment, request.Machine, new Supervision { Report = report });
        }
        catch (DivergenceException)
        {
            return null;
        }
    }

    private RunRecord Measured(RunRecord record, Fit fit, Variant row)
    {
        using var runner = new Runner(fit.Model, request.Machine);
        Dictionary<int, double> errors = [];
        foreach (var test in design.Tests)
        {
            double? error = test.Stride == design.Stride ? fit.Test.Overall.Mean : ErrorOn(test, runner, row);
            if (error is double value && double.IsFinite(value))
                errors[test.Stride] = value;
        }

        // On a mesh the sensitivity depends on the basis, so one model's serves for all.
        ruler ??= Fitter.Start(design.Experiment, journal.NoteOnce).Predictor;
        var samples = design.Experiment.Test;
        double[]? deciles = SensitivityDeciles.Overall(samples, runner.Predict(samples), ruler, fit.Model.PoolsFields);
        return record with { Errors = errors, Deciles = deciles?.All(double.IsFinite) == true ? deciles : null };
    }

    private double? ErrorOn(TestSet test, Runner runner, Variant row)
    {
        try
        {
            return runner.Score(test.Samples).Overall.Mean;
        }
        catch (InputException e)
        {
            journal.NoteOnce($"warning: {row.Name} has no error on {test.Domain}: {e.Message}");
            return null;
        }
    }
}
