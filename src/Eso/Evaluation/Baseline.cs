using Eso.Data;
using Eso.Predictors;

namespace Eso.Evaluation;

/// <summary>What a model must beat: a rollout's last given frame, or the mean of the training targets.</summary>
/// <param name="Meaning">A sentence that says what it answers.</param>
internal sealed record Baseline(string Name, Scores Scores, string Meaning)
{
    public bool RepeatsFrame { get; private init; }

    /// <summary>
    /// The model's error as a share of the baseline's: how much of the variation between samples it misses. A large
    /// offset shrinks both errors, and leaves this as it is. The mean over the fields that vary.
    /// </summary>
    public double? Missed(Scores model) => Enumerable.Range(0, model.Fields.Count).Average(i => Missed(model, i));

    public double? Missed(Scores model, int field) =>
        Scores.Fields[field].Errors.Mean is > 0 and double level ? model.Fields[field].Errors.Mean / level : null;

    public static Baseline OfTraining(SampleStore training, SampleStore test, bool pooled) => Of(
        training, test, pooled, "The baseline ignores the input, and answers with the mean of the training targets.");

    /// <summary>Null for a lone sample, which is its own mean.</summary>
    public static Baseline? OfEvaluation(SampleStore samples, bool pooled)
    {
        const string Meaning = "The training targets are not at hand, so the baseline answers with the mean of the "
            + "evaluated samples' own targets.";
        return samples is { Count: 1, History: 0 } ? null : Of(samples, samples, pooled, Meaning);
    }

    private static Baseline Of(SampleStore training, SampleStore test, bool pooled, string meaning)
    {
        if (test.History > 0)
        {
            double[] Repeated(int sample) =>
                [.. Enumerable.Repeat(test.LastGivenFrame(sample), test.Steps).SelectMany(frame => frame)];
            var scores = Scores.Of(test, Enumerable.Range(0, test.Count).Select(Repeated), pooled);
            const string Repeats = "The baseline answers every step with the last given frame.";
            return new("Repeating the last frame", scores, Repeats) { RepeatsFrame = true };
        }

        bool oneDomain = training.TargetDomain is not null
            || training.Domains.Concat(test.Domains).Distinct().Count() == 1;
        using var mean = MeanPredictor.Fit(training, byNode: oneDomain);
        string name = oneDomain && test.Fields.Any(field => field.Location != Location.Run)
            ? "The mean field"
            : "The mean value";
        return new(name, Scores.Of(test, mean.Predict(test), pooled), meaning);
    }
}
