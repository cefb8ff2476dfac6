using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>The best, the median and the worst sample as pictures.</summary>
internal static class Gallery
{
    private const int Across = 3;

    /// <param name="noun">What the samples are called.</param>
    public static Html Of(Model model, Dataset data, Errors errors, Machine machine, string noun) => Exhibits.IfPossible(data, () =>
    {
        var ranking = new Ranking(errors);
        (string Rank, int Index)[] ranks = [("best", ranking.Best), ("median", ranking.Median), ("worst", ranking.Worst)];
        IGrouping<int, string>[] chosen = [.. ranks.GroupBy(rank => rank.Index, rank => rank.Rank)];
        var some = data.Select([.. chosen.Select(sample => sample.Key)]);
        int[] steps = Exhibits.StepsToDraw(some, Across * SamplePanels.Rows(data));
        Exhibit Sample(double[] prediction, int i)
        {
            var panels = new SamplePanels(model, some, i, prediction, steps);
            var ofSteps = Errors.Of(some.Select([i]), [prediction]).OfSteps;
            string Label(int step) => $"Step {step + 1} of {data.Steps}: error {Wording.Figure(ofSteps[step])}";
            return new(
                $"The {(ranking.Count == 1 ? "only" : chosen[i].Last())} sample",
                $"{noun} {chosen[i].Key}, error {Wording.Figure(errors.OfSamples[chosen[i].Key])}",
                panels.Inputs, panels.Frames, data.Steps > 1 ? Array.ConvertAll(steps, Label) : null);
        }
        return $"""
            <p class="note">Samples and channels are counted from 0. The error is the prediction minus the truth.
            Truth and prediction share a colour scale{(data.Steps > 1 ? ", and the scales stay fixed as the slider moves" : "")}.</p>
            {Exhibits.Draw([.. Predictor.Predict(model, some, machine).Select(Sample)], Across, machine)}
            """;
    });
}
