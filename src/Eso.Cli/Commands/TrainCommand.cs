using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Reporting.Pictures;
using Eso.Reporting;
using Eso.Formats;
using Eso.Models;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Commands;

internal sealed class TrainCommand : EsoCommand
{
    private const long LargeHeap = 128 << 20;

    private readonly RunFileOptions runFile;
    private readonly Option<string?> picture;
    private readonly ReportOptions report;
    private readonly Option<bool> resume;
    private readonly Option<double?> checkpointEvery;

    public TrainCommand()
        : base("train", "Learn a model from inputs and targets.")
    {
        runFile = new RunFileOptions(this);
        picture = AddOption<string?>("--picture", "FILE.png", "Draw the median and the worst test sample.");
        report = new ReportOptions(this);
        resume = AddOption<bool>("--resume", "", "Go on from MODEL.checkpoint, where an unfinished run left one.");
        checkpointEvery = AddOption<double?>("--checkpoint-every", "SECONDS", "The time between checkpoints (default: 30).");
        AddSettings(Setting.All.Select(setting => setting.Name));
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var (settings, mpi) = (runFile.Under(Settings(call), call), Mpi.Join());
        terminal.Quiet = mpi?.Rank > 0;
        if (mpi?.FairThreads() is int threads)
            settings = settings with { Threads = settings.Threads ?? threads };
        var request = new TrainRequest(settings, call.GetValue(picture), report.Read(call))
        {
            Mpi = mpi,
            RunFile = runFile.File(call),
            Resume = call.GetValue(resume),
            CheckpointInterval = call.GetValue(checkpointEvery) switch
            {
                null => Checkpoints.UsualInterval,
                >= 0 and < 1e9 and double seconds => TimeSpan.FromSeconds(seconds),
                _ => throw new InputException("--checkpoint-every takes a number of seconds from 0 to 1e9."),
            },
        };
        return Train(request, terminal);
    }

    public static Result Train(TrainRequest request, Terminal terminal)
    {
        var (given, picture, title) = (request.Settings, request.Picture, request.Title);
        string path = given.Out ?? throw new InputException("There is nowhere to write the model. Name a file with --out MODEL.eso.");
        string record = path + ".toml", checkpoint = path + ".checkpoint";
        string? page = request.Report?.PathFor(path);
        List<string> notes = [];
        var note = terminal.NoteInto(notes);
        var machine = Backends.Choose(given, note) with { Batch = null };
        string[] dataFiles = [];
        bool writes = request.Mpi is not { Rank: > 0 };
        var split = Split.Load(given, note, files =>
        {
            dataFiles = [.. files.Distinct()];
            if (writes)
                CheckOutputs(request, [path, record, checkpoint], page, dataFiles);
        });
        split = split with { Job = request.Mpi is null ? null : JobOf(request.Mpi, given, note) };
        if (picture is not null && writes)
            SampleFigure.Check(picture, split.Test, [path, .. dataFiles]);
        var checkpoints = new Checkpoints(checkpoint, request.CheckpointInterval, Array.ConvertAll(dataFiles, Fingerprint.Of), note)
        {
            Owned = writes,
        };
        var model = request.Resume ? checkpoints.Resume(split) : checkpoints.Start(split);
        var settings = model.Settings;
        Announce(split, model, note);
        if (TrainUntilStopped(model, split, machine, checkpoints, request.Mpi, terminal) is not var (_, errors, end, curves))
            return new Result([]);
        ModelFile.Save(model, path);
        AtomicFile.Write(record, RunFile.Text(settings, record));
        var baseline = Baseline.OfTraining(split.Train, split.Test);
        if (page is not null)
        {
            string summary = $"Trained {model.Weights.Length} weights for {Wording.Counted(end.Epoch, "epoch")}, "
                + $"in {end.Elapsed.TotalSeconds:0} s.";
            string heading = title ?? $"Training of {Path.GetFileName(path)}";
            var report = new Report(heading, summary, request.Report!.Command, notes, model, split.Test, errors, baseline, curves);
            page = TrySave(report, page, machine, terminal) ? page : null;
        }
        if (picture is not null)
            SampleFigure.SaveMedianAndWorst(picture, model, split.Test, errors, machine, title);
        // Last, so that a kill before this costs a few steps and not the run.
        File.Delete(checkpoint);

        var json = new JsonObject
        {
            ["test_relative_l2"] = Terminal.Number(errors.Mean),
            ["baseline_relative_l2"] = Terminal.Number(baseline.Errors.Mean),
            ["step_relative_l2"] = EvalCommand.StepErrors(errors),
            ["loss"] = end.Loss,
            ["train_samples"] = split.Train.Count,
            ["test_samples"] = split.Test.Count,
            ["epochs"] = end.Epoch,
            ["steps"] = end.Steps,
            ["seconds"] = end.Elapsed.TotalSeconds,
            ["parameters"] = model.Weights.Length,
            ["model"] = path,
            ["run_file"] = record,
            ["picture"] = picture,
            ["report"] = page,
            ["settings"] = JsonNode.Parse(SettingsJson.Text(settings)),
        };
        string verdict = errors.Mean is null
            ? "No test error: there are no test samples to measure."
            : $"Test error (relative L2): {Wording.Figure(errors.Mean)}. {baseline.Name} gives {Wording.Figure(baseline.Errors.Mean)}.";
        string saved = $"Wrote {path} and {record} after {end.Epoch} epochs in {end.Elapsed.TotalSeconds:0} s.";
        string[] drawn = picture is null ? [] : [$"Drew the median and the worst test sample in {picture}."];
        return new Result(json, [verdict, .. EvalCommand.StepLines(errors), saved, .. drawn, .. EvalCommand.ReportLines(page)]);
    }

    private static (int Ranks, int Threads) JobOf(Mpi mpi, RunSettings given, Action<string> note)
    {
        Span<double> threads = [given.Threads!.Value];
        mpi.Sum(threads);
        note($"{mpi.Count} ranks, with {threads[0]} threads in all, share each batch");
        if (given.Batch % mpi.Count > 0)
            note($"warning: some ranks will wait for others. Make --batch a multiple of {mpi.Count}.");
        return (mpi.Count, (int)threads[0]);
    }

    private static void CheckOutputs(TrainRequest request, string[] outputs, string? page, string[] dataFiles)
    {
        string[] inputs = request.RunFile is null ? dataFiles : [.. dataFiles, request.RunFile];
        foreach (string output in outputs)
            AtomicFile.CheckWritable(output, inputs);
        if (page is not null)
            Report.Check(page, [.. outputs, .. inputs]);
    }

    // Null on the ranks that leave the result, good or bad, to rank 0.
    private static TrainingResult? TrainUntilStopped(
        Model model, Split split, Machine machine, Checkpoints checkpoints, Mpi? mpi, Terminal terminal)
    {
        // Reading leaves arrays of doubles behind, and since a step allocates nothing, no collection would ever free them.
        if (GC.GetGCMemoryInfo().TotalCommittedBytes > LargeHeap)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        using var signals = new StopSignals();
        var supervision = new Supervision { Checkpoints = checkpoints, Peers = mpi, Stop = signals.Token };
        try
        {
            var result = ProgressDisplay.Show(
                terminal, display => Trainer.Train(model, split, machine, supervision with { Report = display.Report }));
            mpi?.Leave();
            return checkpoints.Owned ? result : null;
        }
        catch (Exception e) when (e is OperationCanceledException or DivergenceException)
        {
            // All ranks come here at the same step.
            mpi?.Leave();
            if (!checkpoints.Owned)
                return null;
            if (e is OperationCanceledException && checkpoints.Last is not null)
                throw new OperationCanceledException($"{e.Message} To go on, give the same command with --resume.", e);
            throw;
        }
    }

    // The model is saved by now, and no fault in its report may make the run look lost.
    private static bool TrySave(Report report, string path, Machine machine, Terminal terminal)
    {
        try
        {
            report.Save(path, machine);
            return true;
        }
        catch (Exception e)
        {
            terminal.Note($"warning: the model is saved, but its report is not: {e.Message} To try again, use eso eval --report.");
            return false;
        }
    }

    private static void Announce(Split split, Model model, Action<string> note)
    {
        var settings = model.Settings;
        string kind = split.Schema.IsRollout ? $"stretches of {settings.History} + {settings.Unroll} frames" : "samples";
        string domain = split.Schema.Domain?.ToString() ?? "a mesh per sample";
        note($"{split.Train.Count} {kind} to train and {split.Test.Count} to test, on {domain}");
        string heads = settings.Heads is null ? "" : $"{settings.Heads} heads, ";
        string sizes = $"width {settings.Width}, {settings.Layers} layers, {heads}{settings.Modes} modes"
            + (settings.Patch > 1 ? $", patches of {settings.Patch} nodes a side" : "");
        note($"{sizes}: {model.Weights.Length} weights");
    }
}
