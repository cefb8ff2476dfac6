using Eso.Data;
using Eso.Evaluation;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>A field's best, median and worst sample as pictures.</summary>
internal static class Gallery
{
    private const int PanelsInRow = 3;

    /// <param name="noun">What the samples are called.</param>
    public static Html Of(Runner runner, SampleStore samples, FieldScore score, string noun) =>
        Exhibits.IfPossible(samples, () => Pictures(runner, samples, score, noun));

    private static Html Pictures(Runner runner, SampleStore samples, FieldScore score, string noun)
    {
        var (field, errors, _) = score;
        var ranking = new Ranking(errors);
        (string Rank, int Index)[] ranks =
            [("best", ranking.Best), ("median", ranking.Median), ("worst", ranking.Worst)];
        var chosen = ranks.GroupBy(rank => rank.Index).Select(same => same.Last()).ToArray();
        var some = samples.Select(chosen.Select(rank => rank.Index));
        int[] steps = Exhibits.StepsToDraw(some, PanelsInRow * samples.Fields.Sum(FieldViews.Count));
        Exhibit Show(double[] prediction, int i)
        {
            var (rank, index) = chosen[i];
            var one = some.Select([i]);
            double[] Own(double[] values) => one.ValuesOf(field, 0, one.Masked(values, 0));
            double?[] ofSteps = Errors.OfOne(Own(prediction), Own(one.Truth(0)), one.Steps).OfSteps;
            string When(int step) => one.TimeOf(0, step) is double time ? $", time {time:g6}" : "";
            string Label(int step) =>
                $"Step {step + 1} of {one.Steps}{When(step)}: error {Wording.Figure(ofSteps[step])}";
            return new Exhibit(
                $"The {(ranking.Count == 1 ? "only" : rank)} sample",
                $"{samples.Label(index, noun)}, error {Wording.Figure(errors.OfSamples[index])}",
                new FieldViews(runner.Model.Schema, one, field, prediction, steps).All(),
                one.Steps > 1 ? Array.ConvertAll(steps, Label) : null);
        }
        string fixedScales = samples.Steps > 1 ? ", and the scales stay fixed as the slider moves" : "";
        string components = field.Components switch
        {
            1 => "",
            <= FieldViews.MostComponents => "Under magnitude, the error is the length of that difference.",
            _ => $"The magnitude is of all {field.Components} components, and the first few can be chosen.",
        };
        return $"""
            <p class="note">Samples and components are counted from 0. The error is the prediction minus the truth.
            {components} Truth and prediction share a colour scale{fixedScales}.</p>
            {Exhibits.Draw([.. runner.Predict(some).Select(Show)], samples.Fields.Count, runner.Machine)}
            """;
    }
}
