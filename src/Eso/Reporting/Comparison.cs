using Eso.Data;
using Eso.Evaluation;
using Eso.Models;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>A model, the samples as it reads them, and its scores on them.</summary>
internal sealed record Contender(string Name, Runner Runner, SampleStore Samples, Scores Scores);

/// <summary>
/// Two models on the same samples. Each field has the paper's four panels: the sensitivity, each model's error, and
/// the difference of the errors.
/// </summary>
internal sealed record Comparison(Contender Ours, Contender Theirs)
{
    private const int PanelsInRow = 4;

    /// <param name="noun">What the samples are called.</param>
    /// <param name="remark">A sentence on where the two models come from.</param>
    public Html Section(string noun, string remark = "")
    {
        var fields = Ours.Scores.Fields.Zip(Theirs.Scores.Fields).ToArray();
        Html OfField((FieldScore Ours, FieldScore Theirs) pair) => $"""
            {(fields.Length > 1 ? Heading(pair.Ours, pair.Theirs, noun) : Html.None)}
            {Pictures(pair.Ours, pair.Theirs, noun)}
            """;
        return $"""
            <section id="comparison"><h2>{Ours.Name} against {Theirs.Name}</h2>
            <p>{remark}
            {Sentences(Ours.Scores.Overall, Theirs.Scores.Overall, noun)}</p>
            <p class="note">Samples are ranked by the ratio of the two errors. The sensitivity is how much the truth
            differs at a node's neighbours. An error is the size of prediction minus truth, over all components; the
            two share a colour scale. Their difference is red where {Ours.Name} is closer to the truth, and blue where
            {Theirs.Name} is.</p>
            {Html.Each(fields, OfField)}</section>
            """;
    }

    private static string Both(double? ours, double? theirs) =>
        $"error {Wording.Figure(ours)} against {Wording.Figure(theirs)}";

    private Html Heading(FieldScore ours, FieldScore theirs, string noun) =>
        $"""<h3 class="field">Field {ours.Field.Name}</h3><p>{Sentences(ours.Errors, theirs.Errors, noun)}</p>""";

    private string Sentences(Errors ours, Errors theirs, string noun)
    {
        int wins = ours.OfSamples.Zip(theirs.OfSamples).Count(pair => pair.First < pair.Second);
        return $"{Ours.Name} has the error {Wording.Figure(ours.Mean)}, "
            + $"and {Theirs.Name} has {Wording.Figure(theirs.Mean)}. "
            + $"The error of {Ours.Name} is the lower on {wins} of {Wording.Counted(new Ranking(ours).Count, noun)}.";
    }

    private Html Pictures(FieldScore ours, FieldScore theirs, string noun)
    {
        if (ours.Field.Location == Location.Run)
            return Html.None;
        static double? Ratio(double? a, double? b) => a + b is double sum && double.IsFinite(sum) ? a / b : null;
        var ranking = new Ranking(new Errors([.. ours.Errors.OfSamples.Zip(theirs.Errors.OfSamples, Ratio)], []));
        if (ranking.Count == 0)
            return Exhibits.Without("on no sample are both errors finite.");
        (string Heading, int Index)[] ranks =
        [
            (ranking.Count == 1 ? "The only sample" : "The median sample", ranking.Median),
            ($"The sample that favours {Ours.Name} most", ranking.Best),
            ($"The sample that favours {Ours.Name} least", ranking.Worst),
        ];
        ranks = [.. ranks.DistinctBy(rank => rank.Index)];
        return Exhibits.IfPossible(Ours.Samples, () =>
        {
            int fields = Ours.Samples.Fields.Count;
            var some = Ours.Samples.Select(ranks.Select(rank => rank.Index));
            int[] steps = Exhibits.StepsToDraw(some, PanelsInRow * fields);
            Exhibit[] exhibits = [.. ranks.Select(rank => Show(ours.Field, rank.Heading, rank.Index, noun, steps))];
            return Exhibits.Draw(exhibits, fields, Ours.Runner.Machine);
        });
    }

    private Exhibit Show(Field field, string heading, int sample, string noun, int[] steps)
    {
        var samples = Ours.Samples;
        double[] Own(double[] values) => field.In(samples.Masked(values, 0), samples.Channels);
        double[] Predicted(Contender who) => Own(who.Runner.Predict(who.Samples.Select([sample])).Single());
        double[] truth = Own(samples.Truth(sample));
        double[] ours = Predicted(Ours), theirs = Predicted(Theirs);
        var ourErrors = Errors.OfOne(ours, truth, samples.Steps);
        var theirErrors = Errors.OfOne(theirs, truth, samples.Steps);
        string Label(int step) =>
            $"Step {step + 1} of {samples.Steps}: {Both(ourErrors.OfSteps[step], theirErrors.OfSteps[step])}";

        double[][] AtSteps(double[] values) => Drawing.AtSteps(values, samples.Steps, steps);
        double[][] Misses(double[] prediction) =>
            [.. AtSteps(Drawing.Difference(prediction, truth)).Select(field.Magnitudes)];
        double[] SensitivityOf(double[] frame) =>
            SensitivityDeciles.SensitivityOf(frame, 1, samples, sample, Ours.Runner.Model.Predictor)
            ?? throw new InputException($"{Ours.Name} knows no neighbours to measure the sensitivity by.");
        var draw = Drawing.On(samples, sample);
        var frames = Frames(draw, [.. AtSteps(truth).Select(SensitivityOf)], Misses(ours), Misses(theirs));
        return new Exhibit(
            heading, $"{samples.Label(sample, noun)}, {Both(ourErrors.Mean, theirErrors.Mean)}",
            [new ExhibitView("", [], frames)], samples.Steps > 1 ? Array.ConvertAll(steps, Label) : null);
    }

    // All steps share their colour scales.
    private Func<Panel>[][] Frames(DrawPanel draw, double[][] sensitivity, double[][] ours, double[][] theirs)
    {
        double[][] gain = [.. theirs.Zip(ours, Drawing.Difference)];
        var ofSensitivity = ColourScale.Spanning([[0], .. sensitivity]);
        var ofErrors = ColourScale.Spanning([[0], .. ours, .. theirs]);
        var ofGain = ColourScale.Diverging([.. gain.SelectMany(frame => frame)]);
        Func<Panel>[] Frame(int i) =>
        [
            () => draw("Sensitivity", sensitivity[i], ofSensitivity),
            () => draw($"Error of {Theirs.Name}", theirs[i], ofErrors),
            () => draw($"Error of {Ours.Name}", ours[i], ofErrors),
            () => draw("Difference", gain[i], ofGain),
        ];
        return [.. Enumerable.Range(0, gain.Length).Select(Frame)];
    }
}
