using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Settings;
using Eso.Storage;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class TrainCommand : EsoCommand
{
    private readonly RunFileOptions runFile;
    private readonly Option<string?> picture;
    private readonly ReportOptions report;
    private readonly Option<bool> resume;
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
        AddSettings(Setting.All.Select(setting => setting.Name));
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var settings = runFile.Under(Settings(call), call);
        var mpi = Mpi.Join();
        terminal.Quiet = mpi?.Rank > 0;
        if (mpi?.FairThreads() is int threads)
            settings = settings with { Threads = settings.Threads ?? threads };
        var journal = new Journal(terminal.Note);
        var request = new TrainingRequest(settings, Backends.ForTraining(settings, journal.Note))
        {
            Picture = call.GetValue(picture),
            Report = report.Read(call),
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
        return Train(new TrainingRun(request, journal), terminal);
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
