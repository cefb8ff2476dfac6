using System.CommandLine;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Workflows;
using Eso.Workflows.Studies;

namespace Eso.Cli.Commands;

internal sealed class StudyCommand : EsoCommand
{
    private const int UsualSeeds = 3, MostSeeds = 1000;

    private readonly Argument<string> kind;
    private readonly RunFileOptions runFile;
    private readonly Option<int?> seeds, stride;
    private readonly Option<string[]> models;
    private readonly Option<string?> output;
    private readonly ReportOptions report;

    public StudyCommand()
        : base("study", "Train several variants with several seeds, and compare their errors. Run it again to resume.")
    {
        kind = AddArgument("KIND", string.Join(", ", StudyKind.All.Select(known => known.Name)));
        runFile = new RunFileOptions(this);
        seeds = AddOption<int?>(
            "--seeds", "N", $"Runs of each variant, with the seeds from --seed on (default: {UsualSeeds}).");
        output = AddOption<string?>(
            "--out", "DIR", "The folder for the runs, the tables and the report (default: eso-KIND).");
        models = AddOption<string[]>(
            "--models", string.Join('|', ModelNames), "For compare and resolution (default: all that apply).");
        models.AllowMultipleArgumentsPerToken = true;
        stride = AddOption<int?>("--stride", "R", "For resolution: train on every R-th node along each axis.");
        report = new ReportOptions(this, "DIR/report.html");
        AddSettings(Setting.All.Select(setting => setting.Name).Where(name => name != "out"));
    }

    private static string[] ModelNames => Setting.Named("model").Choices;

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var journal = new Journal(terminal.Note);
        var request = Request(call, journal);
        var study = new Study(request, journal);
        foreach (var run in study.Pending)
        {
            terminal.Note($"run {run.Index + 1} of {study.Runs}: {run.Row.Name}, seed {run.Seed}");
            if (ProgressDisplay.Show(terminal, display => study.Train(run, display.Report)).Diverged)
            {
                terminal.Note($"warning: {run.Row.Name} diverged with seed {run.Seed}. "
                    + "The study goes on without this run; a lower --lr may help.");
            }
        }
        var results = study.Finish();

        var json = StudyTables.Json(results);
        json["out"] = request.Folder.Location;
        json["report"] = request.Page;
        string wrote = $"The runs, the tables and the plot are in {request.Folder.Location}.";
        return new Result(json, [.. StudyTables.Lines(results), wrote, .. ScoreOutput.ReportLines(request.Page)]);
    }

    private StudyRequest Request(ParseResult call, Journal journal)
    {
        var chosen = StudyKind.Named(call.GetRequiredValue(kind));
        var choices = new StudyChoices(ChosenModels(call), call.GetValue(stride));
        int count = call.GetValue(seeds) ?? UsualSeeds;
        if (count is < 1 or > MostSeeds)
            throw new InputException($"--seeds cannot be {count}. Give 1 to {MostSeeds}.");
        var line = Settings(call);
        chosen.Check(line, choices);

        var settings = chosen.WithoutVaried(runFile.Under(line, call), journal.Note) with { Out = null };
        var machine = Backends.ForTraining(settings, journal.Note);
        var folder = new StudyFolder(call.GetValue(output) ?? $"eso-{chosen.Name}");
        return new StudyRequest(chosen, choices, settings, count, folder, machine, ReportOptions.Words(call))
        {
            Page = report.Read(call) is { } page ? page.Path ?? folder.Page : null,
            RunFile = runFile.File(call),
        };
    }

    private Architecture[]? ChosenModels(ParseResult call)
    {
        static Architecture Parse(string word) => Array.IndexOf(ModelNames, word.ToLowerInvariant()) is >= 0 and int i
            ? (Architecture)i
            : throw new InputException($"--models cannot be '{word}'. Choose from {string.Join(", ", ModelNames)}.");
        return call.GetValue(models) is { Length: > 0 } words
            ? [.. words.SelectMany(word => word.Split(',')).Select(Parse).Distinct().Order()]
            : null;
    }
}
