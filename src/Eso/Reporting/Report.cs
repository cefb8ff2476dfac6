using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Training;

namespace Eso.Reporting;

/// <summary>One self-contained page on how well a model does on some samples.</summary>
/// <param name="Command">The words of the call, after "eso".</param>
/// <param name="Notes">What the command said on its way: how it read the sources, and its warnings.</param>
/// <param name="Curves">Null unless the model has just been trained.</param>
internal sealed record Report(
    string Title, string Summary, IEnumerable<string> Command, IReadOnlyList<string> Notes, Model Model, Dataset Data, Errors Errors,
    Baseline? Baseline, TrainingCurves? Curves = null)
{
    public Comparison? Against { get; init; }

    /// <summary>A chart to stand in for that of this model's deciles alone.</summary>
    public Html? Deciles { get; init; }

    /// <summary>Refuses, before any work, a page that could not be written.</summary>
    public static void Check(string path, IEnumerable<string> inputs)
    {
        if (!path.EndsWith(".html", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: a report is an HTML file. End the name with .html.");
        AtomicFile.CheckWritable(path, inputs);
    }

    public void Save(string path, Machine machine)
    {
        var origin = new Provenance(Command, Notes);
        string noun = Curves is null ? "sample" : "test sample";
        Html body = $"""
            {Verdict.Of(Errors, Baseline, noun)}
            {origin.Warnings()}
            <div class="charts">
            {(Curves is null ? Html.None : Charts.Training(Curves, Baseline))}
            {(Errors is { Mean: not null, OfSteps.Length: > 1 } ? Charts.Steps(Errors, Baseline) : Html.None)}
            {Charts.Distribution(Errors, new Ranking(Errors))}
            {Deciles ?? Charts.Deciles(SensitivityDeciles.Of(Model, Data, Errors, machine))}
            </div>
            {Against?.Section(noun, machine)}
            {(Errors.Mean is null ? Html.None : (Html)$"<h2>Samples</h2>{Gallery.Of(Model, Data, Errors, machine, noun)}")}
            <h2>The run</h2>
            {origin.Section("The model's settings", Model.Settings)}
            """;
        Page.Save(path, Title, Summary, body);
    }
}
