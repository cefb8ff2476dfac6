using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Settings;
using Eso.Storage;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class TrainCommand : EsoCommand
{
    private const string Independent = "--independent";

    private readonly RunFileOptions runFile;
    private readonly Option<string?> picture;
    private readonly ReportOptions report;
    private readonly Option<bool> resume, independent;
    private readonly Option<double?> checkpointEvery;

    public TrainCommand()
        : base("train", "Learn a model from inputs and targets.")
    {
        runFile = new RunFileOptions(this);
        picture = AddOption<string?>("--picture", "FILE.png", "Draw each field's median and worst test sample.");
        report = new ReportOptions(this);
        resume = AddOption<bool>("--resume", "", "Go on from MODEL.checkpoint, where an unfinished run left one.");
        checkpointEvery = AddOption<double?>(
            "--checkpoint-every", "SECONDS", "The time between checkpoints (default: 30).");
        independent = AddOption<bool>(
            Independent, "", "Under mpirun or srun, let each process train a model of its own.");
        AddSettings(Setting.All.Select(setting => setting.Name));
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var (launch, journal) = (Launch.Current, new Journal(terminal.Note));
        bool isIndependent = call.GetValue(independent);
        if (!isIndependent && Mpi.Join(launch, journal.Note) is { } mpi)
            return Train(Together(new Ranks(mpi), call, terminal, journal), terminal);

        var request = Request(call, journal, threads: null, launch.LocalRank);
        using var locks = new OutputLocks();
        string?[] outputs = [request.Settings.Out, request.Report?.Path, request.Picture];
        if (isIndependent || launch.Processes > 1)
            Array.ForEach([.. outputs.OfType<string>()], locks.Take);
        return Train(new TrainingRun(request, journal), terminal);
    }

    /// <summary>Tells any other ranks of a call that cannot be parsed. Some launchers would let them wait.</summary>
    public static void Withdraw(string[] args, string reason, Terminal terminal)
    {
        try
        {
            if (args.Contains(Independent) || Mpi.Join(Launch.Current, _ => { }) is not { } mpi)
                return;
            terminal.Quiet = mpi.Rank > 0;
            new Ranks(mpi).GiveUp(reason);
            terminal.AfterFailure = mpi.Leave;
        }
        catch (InputException)
        {
            // There is no way to the others, and the call's own fault comes first.
        }
    }

    public static Result Train(TrainingRun run, Terminal terminal)
    {
        var fit = ProgressDisplay.Show(terminal, display =>
        {
            using var signals = new StopSignals();
            return run.Train(display.Report, signals.Token);
        });
        if (fit is null)
            return new Result([]);
        var outcome = run.Save(fit);
        return new Result(Json(outcome), [.. Lines(outcome)]);
    }

    private TrainingRun Together(Ranks ranks, ParseResult call, Terminal terminal, Journal journal)
    {
        terminal.Quiet = ranks.Mpi.Rank > 0;
        try
        {
            var (threads, localRank) = ranks.Place();
            return new TrainingRun(Request(call, journal, threads, localRank) with { Ranks = ranks }, journal);
        }
        catch (Exception e)
        {
            ranks.GiveUp(e.Message);
            terminal.AfterFailure = ranks.Mpi.Leave;
            throw;
        }
    }

    /// <param name="threads">Those to use unless the call says.</param>
    private TrainingRequest Request(ParseResult call, Journal journal, int? threads, int localRank)
    {
        var settings = runFile.Under(Settings(call), call);
        settings = settings with { Threads = settings.Threads ?? threads };
        return new TrainingRequest(settings, Backends.ForTraining(settings, journal.Note, localRank))
        {
            Picture = call.GetValue(picture),
            Report = report.Read(call),
            RunFile = runFile.File(call),
            Resume = call.GetValue(resume),
            CheckpointInterval = call.GetValue(checkpointEvery) switch
            {
                null => Checkpoints.UsualInterval,
                >= 0 and < 1e9 and double seconds => TimeSpan.FromSeconds(seconds),
                _ => throw new InputException("--checkpoint-every takes a number of seconds from 0 to 1e9."),
            },
        };
    }

    private static JsonObject Json(TrainingOutcome outcome)
    {
        var (model, test, end, curves) = outcome.Fit;
        var (partition, selection) = (outcome.Experiment.Partition, outcome.Fit.Selection);
        var chosen = selection.Candidates.FirstOrDefault(candidate => candidate.Name == selection.Predictor);
        return new JsonObject
        {
            ["test_relative_l2"] = JsonValues.Number(test.Overall.Mean),
            ["baseline_relative_l2"] = JsonValues.Number(outcome.Baseline.Scores.Overall.Mean),
            ["variation_missed"] = JsonValues.Number(outcome.Baseline.Missed(test)),
            ["fields"] = ScoreOutput.Fields(test, outcome.Baseline),
            ["step_relative_l2"] = JsonValues.Numbers(test.Overall.OfSteps),
            ["validation_relative_l2"] = JsonValues.Number(chosen?.Error ?? curves.Best?.Error),
            ["predictor"] = selection.Predictor,
            ["candidates"] = JsonValues.Object(
                selection.Candidates, one => one.Name, one => JsonValues.Number(one.Error)),
            ["suspect_runs"] = JsonValues.Texts(selection.Suspects),
            ["loss"] = end.Loss,
            ["train_samples"] = partition.Train.Count,
            ["validation_samples"] = partition.Validation.Count,
            ["test_samples"] = partition.Test.Count,
            ["test_runs"] = ScoreOutput.Runs(partition.Test),
            ["left_out"] = JsonValues.Texts(partition.Train.LeftOut),
            ["epochs"] = end.Epoch,
            ["steps"] = end.Steps,
            ["seconds"] = end.Elapsed.TotalSeconds,
            ["parameters"] = model.Predictor.Parameters,
            ["model"] = outcome.Model,
            ["run_file"] = outcome.RunFile,
            ["picture"] = outcome.Picture,
            ["report"] = outcome.Report,
            ["settings"] = JsonNode.Parse(SettingsJson.Text(model.Settings)),
        };
    }

    private static IEnumerable<string> Lines(TrainingOutcome outcome)
    {
        var (_, test, end, curves) = outcome.Fit;
        var (baseline, selection) = (outcome.Baseline, outcome.Fit.Selection);
        if (selection.Failure is { } failure)
            yield return failure;
        if (selection.Reason != "")
            yield return selection.Reason;
        yield return test.Overall.Mean is null
            ? "No test error: there are no test samples to measure."
            : $"Test error (relative L2): {Wording.Figure(test.Overall.Mean)}{FieldTable.Pooling(test)}. "
                + $"{baseline.Name} gives {Wording.Figure(baseline.Scores.Overall.Mean)}. "
                + FieldTable.Variation(test, baseline);
        foreach (string line in ScoreOutput.Lines(test, baseline))
            yield return line;
        if (selection.Candidates is [] && curves.Best is { } best)
        {
            yield return $"Kept the weights of epoch {Math.Ceiling(curves.EpochsAfter(best.Steps))}, "
                + $"whose validation error was the lowest: {Wording.Figure(best.Error)}.";
        }
        string epochs = end.Epoch > 0 ? $" after {Wording.Counted(end.Epoch, "epoch")}" : "";
        yield return $"Wrote {outcome.Model} and {outcome.RunFile}{epochs} in {end.Elapsed.TotalSeconds:0} s.";
        if (outcome.Picture is not null)
            yield return $"Drew the median and the worst test sample in {outcome.Picture}.";
        foreach (string line in ScoreOutput.ReportLines(outcome.Report))
            yield return line;
    }
}
