using System.CommandLine;
using Eso.Reporting;
using Eso.Cli.Studies;
using Eso.Settings;
using Eso.Training;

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
        seeds = AddOption<int?>("--seeds", "N", $"Runs of each variant, with the seeds from --seed on (default: {UsualSeeds}).");
        output = AddOption<string?>("--out", "DIR", "The folder for the runs, the tables and the report (default: eso-KIND).");
        models = AddOption<string[]>(
            "--models", string.Join('|', Setting.Named("model").Choices), "For compare and resolution (default: all that apply).");
        models.AllowMultipleArgumentsPerToken = true;
        stride = AddOption<int?>("--stride", "R", "For resolution: train on every R-th node along each axis.");
        report = new ReportOptions(this, "DIR/report.html");
        AddSettings(Setting.All.Select(setting => setting.Name).Where(name => name != "out"));
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var chosen = StudyKind.Named(call.GetRequiredValue(kind));
        var choices = new StudyChoices(ChosenModels(call), call.GetValue(stride));
        int count = call.GetValue(seeds) ?? UsualSeeds;
        if (count is < 1 or > MostSeeds)
            throw new InputException($"--seeds cannot be {count}. Give 1 to {MostSeeds}.");
        var line = Settings(call);
        chosen.Check(line, choices);

        // Every run would repeat the warnings about the domain.
        List<string> notes = [];
        void Note(string text)
        {
            if (!notes.Contains(text))
                terminal.NoteInto(notes)(text);
        }
        var settings = chosen.WithoutVaried(runFile.Under(line, call), Note) with { Out = null };
        var machine = Backends.Choose(settings, Note) with { Batch = null };
        var folder = new StudyFolder(call.GetValue(output) ?? $"eso-{chosen.Name}");
        string? page = report.Read(call) is { } request ? request.Path ?? folder.Page : null;
        string[] files = [];
        var split = Split.Load(settings, Note, read =>
        {
            files = [.. read.Distinct()];
            string[] inputs = [.. files, .. runFile.File(call) is { } path ? [path] : (string[])[]];
            folder.CheckWritable(inputs);
            if (page is not null)
                Report.Check(page, inputs);
        });
        if (Enumerable.Range(0, split.Test.Count).All(sample => !split.Test.Truth(sample).AsSpan().ContainsAnyExcept(0)))
            throw new InputException("A study compares test errors, and no test sample has a target other than zero. Raise --test.");

        var design = chosen.Design(split, choices);
        foreach (var (name, reason) in design.LeftOut)
            Note($"warning: {name} is left out: {reason}");
        var study = new Study(chosen, design, folder, machine, new Provenance(ReportOptions.Words(call), notes), Note);
        var results = study.Complete([.. Enumerable.Range(0, count).Select(i => unchecked((settings.Seed ?? 0) + i))], files, terminal);
        if (page is not null)
            StudyPage.Save(page, results, folder, machine);
        string wrote = $"The runs, the tables and the plot are in {folder.Location}.";
        var json = StudyTables.Json(results);
        (json["out"], json["report"]) = (folder.Location, page);
        return new Result(json, [.. StudyTables.Lines(results), wrote, .. EvalCommand.ReportLines(page)]);
    }

    private Architecture[]? ChosenModels(ParseResult call)
    {
        string[] names = Setting.Named("model").Choices;
        Architecture Parse(string word) => Array.IndexOf(names, word.ToLowerInvariant()) is >= 0 and int index
            ? (Architecture)index
            : throw new InputException($"--models cannot be '{word}'. Choose from {string.Join(", ", names)}.");
        return call.GetValue(models) is { Length: > 0 } words
            ? [.. words.SelectMany(word => word.Split(',')).Select(Parse).Distinct().Order()]
            : null;
    }
}
