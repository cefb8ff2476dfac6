using Eso.Data;
using Eso.Evaluation;
using Eso.Fitting;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors.Neural;

namespace Eso.Reporting;

/// <summary>One self-contained page on how well a model does on some samples, field by field.</summary>
/// <param name="Summary">A sentence or two for under the title.</param>
internal sealed record Report(string Title, string Summary, Provenance Origin, Contender Subject, Baseline? Baseline)
{
    /// <summary>Null unless the model has just been trained.</summary>
    public TrainingCurves? Curves { get; init; }

    public Selection? Selection { get; init; }

    /// <summary>Another model on the same samples.</summary>
    public Contender? Rival { get; init; }

    private string Noun => Curves is null ? "sample" : "test sample";

    /// <summary>Refuses, before any work, a page that could not be written.</summary>
    public static void Check(string path, IEnumerable<string> inputs)
    {
        if (!path.EndsWith(".html", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: a report is an HTML file. End the name with .html.");
        AtomicFile.CheckWritable(path, inputs);
    }

    public void Save(string path)
    {
        var scores = Subject.Scores;
        Html[] deciles = DecileCharts();
        var training = Curves is { StepLosses.Count: > 0 } ? Charts.Training(Curves, Baseline) : Html.None;
        var comparison = Rival is null ? Html.None : new Comparison(Subject, Rival).Section(Noun);
        Html OfField(int field) => $"""
            <section id="field-{field}"><h2>Field {scores.Fields[field].Field.Name}</h2>
            <div class="charts">{FieldCharts(field, deciles[field])}</div>
            {Pictures(field)}</section>
            """;
        var tested = scores.Overall.Mean is null ? [] : Enumerable.Range(0, scores.Fields.Count);
        Html samples = Subject.Runner.Model.Schema.HasSpatialField ? (Html)$"<h2>Samples</h2>" : Html.None;
        Html fields = scores.Fields.Count > 1
            ? (Html)$"""<div class="charts">{training}</div>{Html.Each(tested, OfField)}{comparison}"""
            : (Html)$"""
                <div class="charts">{training}{Html.Each(tested, field => FieldCharts(field, deciles[field]))}</div>
                {comparison}{Html.Each(tested, field => $"{samples}{Pictures(field)}")}
                """;
        Html body = $"""
            {Verdict.Of(scores, Baseline, Noun)}
            {Origin.Warnings()}
            {CandidateTable.Of(Selection, Subject.Samples.Fields)}
            {fields}
            {RunCharts.Section(Subject.Runner.Model.Schema, Subject.Samples, scores, Noun)}
            <h2>The run</h2>
            {Origin.Section("The model's settings", Subject.Runner.Model.Settings)}
            """;
        Page.Save(path, Title, Summary, body);
    }

    // With several fields, each chart's id ends in its field's number.
    private string Id(string chart, int field) => Subject.Scores.Fields.Count > 1 ? $"{chart}-{field}" : chart;

    private Html FieldCharts(int field, Html deciles)
    {
        var score = Subject.Scores.Fields[field];
        var baseline = Baseline?.Scores.Fields[field].Errors;
        var steps = score.Errors is { Mean: not null, OfSteps.Length: > 1 }
            ? Charts.Steps(Id("steps", field), score.Errors, Baseline?.Name, baseline)
            : Html.None;
        return $"""
            {steps}
            {Charts.Distribution(Id("distribution", field), score.Errors)}
            {Charts.Peaks(Id("peaks", field), score, Subject.Samples, Noun)}
            {deciles}
            """;
    }

    private Html Pictures(int field)
    {
        var score = Subject.Scores.Fields[field];
        if (score.Field.Location == Location.Run)
            return Html.None;
        return score.Errors.Mean is null
            ? Exhibits.Without($"{score.Field.Name} is zero everywhere in every {Noun}.")
            : Gallery.Of(Subject.Runner, Subject.Samples, score, Noun);
    }

    // A lone model has bars, over a few samples. Two have a line each, over all samples.
    private Html[] DecileCharts()
    {
        var (fields, ruler) = (Subject.Samples.Fields, Subject.Runner.Model.Predictor);
        SensitivityDeciles?[] Of(Runner runner, SampleStore samples) =>
            SensitivityDeciles.Of(fields, samples, runner.Predict(samples), ruler);
        if (Rival is null)
        {
            var few = Of(Subject.Runner, SensitivityDeciles.Few(Subject.Samples, Subject.Scores.Overall));
            return [.. few.Select((deciles, field) => Charts.Deciles(Id("deciles", field), deciles))];
        }
        var ours = Of(Subject.Runner, Subject.Samples);
        var theirs = Of(Rival.Runner, Rival.Samples);
        Html Lines(int field) => Charts.Deciles(
            Id("deciles", field), [(Subject.Name, ours[field]?.Errors), (Rival.Name, theirs[field]?.Errors)],
            "all samples");
        return [.. Enumerable.Range(0, fields.Count).Select(Lines)];
    }
}
