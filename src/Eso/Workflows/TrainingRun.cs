using Eso.Evaluation;
using Eso.Fitting;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Workflows;

/// <summary>What a run gave, and the files that it wrote.</summary>
internal sealed record TrainingOutcome(Experiment Experiment, Fit Fit, Baseline Baseline, string Model, string RunFile)
{
    public string? Report { get; init; }

    public string? Picture { get; init; }
}

/// <summary>From a user's files to a saved model and its report: construct, train, and save.</summary>
internal sealed class TrainingRun
{
    private const long LargeHeap = 128 << 20;

    private readonly TrainingRequest request;
    private readonly Journal journal;
    private readonly string path;
    private readonly Experiment experiment;
    private readonly Checkpoints checkpoints;
    private readonly AutoFitter? auto;

    /// <summary>Null where no network is needed.</summary>
    private readonly Model? start;

    /// <summary>Reads the data and makes the first model. It refuses whatever would fail later.</summary>
    public TrainingRun(TrainingRequest request, Journal journal)
    {
        (this.request, this.journal) = (request, journal);
        path = request.Settings.Out
            ?? throw new InputException("There is nowhere to write the model. Name a file with --out MODEL.eso.");
        string[] files = [];
        var saved = request.Resume ? Checkpoints.Find(CheckpointPath) : null;
        var given = Checkpoints.AsBegun(saved, request.Settings, journal.Note);
        bool verbatim = saved?.IsVerbatim == true;
        // Several ranks are there to train a network, and so was a run that format 1 began.
        if (Mpi is null && !verbatim)
            given = given.WithUsualModel();
        if (Mpi is not null && !given.IsOfNetwork())
            throw new InputException("Several ranks can share only a network's training. Give --model eso.");
        experiment = Experiment.Load(given, journal.Note, read => CheckOutputs(files = read), verbatim);
        if (request.Picture is not null && Writes)
            SampleFigure.Check(request.Picture, experiment.Test, [path, .. files]);

        var data = Fingerprint.Of(files, experiment.Partition);
        if (request.Ranks is { } ranks)
        {
            ranks.CheckSameRun(given, data, saved is null ? null : CheckpointPath);
            experiment = experiment with { Job = JobOf(ranks) };
        }
        experiment = experiment.On(request.Machine, request.Ranks is { } all ? all.Total : null);
        checkpoints = new Checkpoints(CheckpointPath, request.CheckpointInterval, data, journal.Note)
        {
            Owned = Writes,
        };
        bool resumes = request.Resume && (given.IsOfNetwork() || saved is not null);
        start = resumes ? checkpoints.Resume(saved, experiment) : null;
        AnnounceSamples();
        auto = given.IsOfNetwork() ? null : new AutoFitter(experiment, request.Machine, journal.Note);
        if (auto?.NeedsNetwork != false)
            AnnounceNetwork(start ??= checkpoints.Start(experiment));
        else if (!resumes)
            checkpoints.SetAside();
        request.Ranks?.Ready();
    }

    private Mpi? Mpi => request.Ranks?.Mpi;

    private bool Writes => Mpi is not { Rank: > 0 };

    private string RunFilePath => path + ".toml";

    private string CheckpointPath => path + ".checkpoint";

    private string? ReportPath => request.Report?.PathFor(path);

    /// <summary>Null on the ranks that leave the result, good or bad, to rank 0.</summary>
    public Fit? Train(Action<TrainingProgress> report, CancellationToken stop)
    {
        // Reading leaves arrays of doubles behind. A step allocates nothing, so no collection would ever free them.
        if (GC.GetGCMemoryInfo().TotalCommittedBytes > LargeHeap)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var supervision = new Supervision
        {
            Report = report,
            Checkpoints = checkpoints,
            Peers = Mpi,
            Stop = stop,
        };
        try
        {
            var fit = auto?.Finish(auto.NeedsNetwork ? start : null, supervision)
                ?? Fitter.Continue(start!, experiment, request.Machine, supervision);
            Mpi?.Leave();
            return Writes ? fit : null;
        }
        catch (Exception e) when (e is OperationCanceledException or DivergenceException)
        {
            // All ranks come here at the same step.
            Mpi?.Leave();
            if (!Writes)
                return null;
            if (e is OperationCanceledException && checkpoints.Last is not null)
                throw new OperationCanceledException($"{e.Message} To go on, give the same command with --resume.", e);
            throw;
        }
    }

    public TrainingOutcome Save(Fit fit)
    {
        ModelFile.Save(fit.Model, path);
        if (fit.Selection.Failure is { } failure)
            journal.Note($"warning: {failure}");
        AtomicFile.Write(RunFilePath, RunFile.Text(fit.Model.Settings, RunFilePath));
        var baseline = Baseline.OfTraining(experiment.Train, experiment.Test, fit.Model.PoolsFields);
        using var runner = new Runner(fit.Model, request.Machine);
        string? page = TrySaveReport(fit, runner, baseline) ? ReportPath : null;
        if (request.Picture is not null)
            SampleFigure.Save(request.Picture, runner, experiment.Test, fit.Test, request.Title);
        // Last, so that a kill before this costs a few steps and not the run.
        checkpoints.Delete();
        return new TrainingOutcome(experiment, fit, baseline, path, RunFilePath)
        {
            Report = page,
            Picture = request.Picture,
        };
    }

    private (int Ranks, int Threads) JobOf(Ranks ranks)
    {
        int count = ranks.Mpi.Count, threads = ranks.Total(request.Settings.Threads!.Value);
        journal.Note($"{count} ranks, with {threads} threads in all, share each batch");
        if (request.Settings.Batch % count > 0)
            journal.Note($"warning: some ranks will wait for others. Make --batch a multiple of {count}.");
        return (count, threads);
    }

    private void CheckOutputs(string[] dataFiles)
    {
        if (!Writes)
            return;
        string[] inputs = request.RunFile is null ? dataFiles : [.. dataFiles, request.RunFile];
        string[] outputs = [path, RunFilePath, CheckpointPath];
        foreach (string output in outputs)
            AtomicFile.CheckWritable(output, inputs);
        if (ReportPath is not null)
            Report.Check(ReportPath, [.. outputs, .. inputs]);
    }

    // The model is saved by now, and no fault in its report may make the run look lost.
    private bool TrySaveReport(Fit fit, Runner runner, Baseline baseline)
    {
        if (ReportPath is null)
            return false;
        string name = Path.GetFileName(path);
        string epochs = fit.End.Epoch > 0 ? $" for {Wording.Counted(fit.End.Epoch, "epoch")}," : "";
        string summary = $"Trained {fit.Model.Predictor.Parameters} weights{epochs} "
            + $"in {fit.End.Elapsed.TotalSeconds:0} s.";
        var origin = new Provenance(request.Report!.Command, journal.Notes);
        var subject = new Contender(name, runner, experiment.Test, fit.Test);
        var report = new Report(request.Title ?? $"Training of {name}", summary, origin, subject, baseline);
        try
        {
            (report with { Curves = fit.Curves, Selection = fit.Selection }).Save(ReportPath);
            return true;
        }
        catch (Exception e)
        {
            journal.Note(
                $"warning: the model is saved, but its report is not: {e.Message} "
                + "To try again, use eso eval --report.");
            return false;
        }
    }

    private void AnnounceSamples()
    {
        var (settings, partition) = (experiment.Settings, experiment.Partition);
        string kind = experiment.Schema.IsRollout
            ? $"stretches of {settings.History} + {settings.Unroll} frames"
            : partition.Train.Count == 1 ? "sample" : "samples";
        string validation = partition.Validation.Count > 0 ? $", {partition.Validation.Count} to validate" : "";
        string domain = experiment.Schema.Domain?.ToString() ?? "a mesh per sample";
        string place = experiment.Schema.Domain?.Nodes == 1 ? "with no field" : $"on {domain}";
        journal.Note(
            $"{partition.Train.Count} {kind} to train{validation} and {partition.Test.Count} to test, {place}");
    }

    private void AnnounceNetwork(Model network)
    {
        var settings = network.Settings;
        string heads = settings.Heads is null ? "" : $"{Wording.Counted(settings.Heads.Value, "head")}, ";
        string patches = settings.Patch > 1 ? $", patches of {settings.Patch} nodes a side" : "";
        journal.Note(
            $"width {settings.Width}, {Wording.Counted(settings.Layers!.Value, "layer")}, {heads}"
            + $"{Wording.Counted(settings.Modes!.Value, "mode")}{patches}: {network.Predictor.Parameters} weights");
    }
}
