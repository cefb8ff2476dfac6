using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>A model, the samples as it reads them, and its errors on them.</summary>
internal sealed record Contender(string Name, Model Model, Dataset Data, Errors Errors);

/// <summary>Two models on the same samples, in the paper's four panels: the sensitivity, each one's error, and their difference.</summary>
internal sealed record Comparison(Contender Ours, Contender Theirs)
{
    private const int Across = 4;

    /// <param name="noun">What the samples are called.</param>
    /// <param name="remark">A sentence on where the two models come from.</param>
    public Html Section(string noun, Machine machine, string remark = "")
    {
        double? Ratio(double? ours, double? theirs) => ours + theirs is double sum && double.IsFinite(sum) ? ours / theirs : null;
        double?[] ratios = [.. Ours.Errors.OfSamples.Zip(Theirs.Errors.OfSamples, Ratio)];
        var ranking = new Ranking(new Errors(ratios, []));
        int wins = Ours.Errors.OfSamples.Zip(Theirs.Errors.OfSamples).Count(pair => pair.First < pair.Second);
        var pictures = ranking.Count == 0
            ? Exhibits.Without("on no sample are both errors finite.")
            : Exhibits.IfPossible(Ours.Data, () => Pictures(ranking, noun, machine));
        return $"""
            <section id="comparison"><h2>{Ours.Name} against {Theirs.Name}</h2>
            <p>{remark}
            {Ours.Name} has the error {Wording.Figure(Ours.Errors.Mean)}, and {Theirs.Name} has {Wording.Figure(Theirs.Errors.Mean)}.
            The error of {Ours.Name} is the lower on {wins} of {Wording.Counted(new Ranking(Ours.Errors).Count, noun)}.</p>
            {pictures}</section>
            """;
    }

    private Html Pictures(Ranking ranking, string noun, Machine machine)
    {
        (string Heading, int Index)[] ranks =
        [
            (ranking.Count == 1 ? "The only sample" : "The median sample", ranking.Median),
            ($"The sample that favours {Ours.Name} most", ranking.Best), ($"The sample that favours {Ours.Name} least", ranking.Worst),
        ];
        ranks = [.. ranks.DistinctBy(rank => rank.Index)];
        int[] chosen = [.. ranks.Select(rank => rank.Index)];
        var some = Ours.Data.Select(chosen);
        double[][] ours = Predictor.Predict(Ours.Model, some, machine);
        double[][] theirs = Predictor.Predict(Theirs.Model, Theirs.Data.Select(chosen), machine);
        int[] steps = Exhibits.StepsToDraw(some, Across);
        Exhibit Sample(int sample, int i)
        {
            static string Both(double? ours, double? theirs) => $"error {Wording.Figure(ours)} against {Wording.Figure(theirs)}";
            double?[] OfSteps(double[] prediction) => Errors.Of(some.Select([i]), [prediction]).OfSteps;
            double?[] ourSteps = OfSteps(ours[i]), theirSteps = OfSteps(theirs[i]);
            string Label(int step) => $"Step {step + 1} of {some.Steps}: {Both(ourSteps[step], theirSteps[step])}";
            return new(
                ranks[i].Heading, $"{noun} {sample}, {Both(Ours.Errors.OfSamples[sample], Theirs.Errors.OfSamples[sample])}",
                [], Frames(some, i, ours[i], theirs[i], steps), some.Steps > 1 ? Array.ConvertAll(steps, Label) : null);
        }
        return $"""
            <p class="note">Samples are ranked by the ratio of the two errors. The sensitivity is how much the truth differs at a node's
            neighbours. An error is the size of prediction minus truth, over all channels; the two share a colour scale.
            Their difference is red where {Ours.Name} is closer to the truth, and blue where {Theirs.Name} is.</p>
            {Exhibits.Draw([.. chosen.Select(Sample)], Across, machine)}
            """;
    }

    // All steps share their colour scales.
    private List<Func<Panel>>[] Frames(Dataset data, int sample, double[] ours, double[] theirs, int[] steps)
    {
        double[] truth = data.Truth(sample);
        int length = truth.Length / data.Steps;
        double[][] AtSteps(double[] values) => Array.ConvertAll(steps, step => values[(step * length)..((step + 1) * length)]);
        double[][] Misses(double[] prediction) => Array.ConvertAll(
            AtSteps([.. prediction.Zip(truth, (p, t) => Math.Abs(p - t))]), frame => SampleFigure.Shown(frame, data.Targets.Channels));
        double[][] sensitivity = Array.ConvertAll(
            AtSteps(truth), frame => SensitivityDeciles.Sensitivity(Ours.Model, data.Domains[sample], frame, frames: 1));
        double[][] ourError = Misses(ours), theirError = Misses(theirs);
        double[][] gain = [.. theirError.Zip(ourError, (their, our) => their.Zip(our, (t, o) => t - o).ToArray())];

        ColourScale ofSensitivity = ColourScale.Spanning([[0], .. sensitivity]);
        ColourScale ofErrors = ColourScale.Spanning([[0], .. ourError, .. theirError]);
        ColourScale ofGain = ColourScale.Diverging([.. gain.SelectMany(frame => frame)]);
        var draw = SampleFigure.Drawer(data, sample, ofInputs: false);
        List<Func<Panel>> Frame(int i) =>
        [
            () => draw("Sensitivity", sensitivity[i], ofSensitivity),
            () => draw($"Error of {Theirs.Name}", theirError[i], ofErrors),
            () => draw($"Error of {Ours.Name}", ourError[i], ofErrors),
            () => draw("Difference", gain[i], ofGain),
        ];
        return [.. Enumerable.Range(0, steps.Length).Select(Frame)];
    }
}
