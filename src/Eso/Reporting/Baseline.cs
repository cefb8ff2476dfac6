using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>What a model must beat.</summary>
/// <param name="Meaning">A sentence that says what it answers.</param>
internal sealed record Baseline(string Name, Errors Errors, string Meaning)
{
    public static Baseline OfTraining(Dataset training, Dataset test) =>
        Of(training, test, "The baseline ignores the input, and answers with the mean of the training targets.");

    /// <summary>Null for a lone sample, which is its own mean.</summary>
    public static Baseline? OfEvaluation(Dataset data) => data is { Count: 1, History: 0 } ? null : Of(
        data, data, "The training targets are not at hand, so the baseline answers with the mean of the evaluated samples' own targets.");

    private static Baseline Of(Dataset training, Dataset test, string meaning)
    {
        var (name, errors) = Errors.OfBaseline(training, test);
        return new(name, errors, test.History > 0 ? "The baseline answers every step with the last given frame." : meaning);
    }
}
