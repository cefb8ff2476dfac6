namespace Eso.Fitting;

/// <param name="Errors">For each field, on samples that it was not fitted to.</param>
internal sealed record Candidate(string Name, double?[] Errors)
{
    public double? Error => Errors.Average();
}

/// <summary>Which predictor a fit ended with, and what it was chosen from.</summary>
/// <param name="Predictor">A network's name, "reduced", or "blend" for a weighted mean of the two.</param>
internal sealed record Selection(string Predictor)
{
    public const string Mean = "mean", Reduced = "reduced", Network = "eso", Blend = "blend";

    /// <summary>One sentence; empty where the user chose a network.</summary>
    public string Reason { get; init; } = "";

    /// <summary>The first is the mean field.</summary>
    public Candidate[] Candidates { get; init; } = [];

    /// <summary>What the candidates' errors were measured on, as in "9 validation samples".</summary>
    public string Measure { get; init; } = "";

    /// <summary>The names of the training runs that do not fit the rest.</summary>
    public string[] Suspects { get; init; } = [];

    /// <summary>A warning where no candidate is clearly better than the mean field; else null.</summary>
    public string? Failure =>
        Candidates is [{ Error: > 0 and double level }, { Error: not null }, ..]
        && !Candidates.Any(candidate => candidate.Error < 0.9 * level)
            ? "No predictor beats the mean field. The likely causes: inputs and results are paired wrongly, "
                + "an input that matters is missing, the results are noise, or the runs are too few."
            : null;

    public Selection With(Candidate candidate) => this with { Candidates = [.. Candidates, candidate] };

    /// <param name="choice">A sentence without its full stop, which the candidates' errors follow.</param>
    public Selection Of(string predictor, string choice)
    {
        var errors = Candidates.Skip(1).Select(one => $"{one.Name} {Wording.Figure(one.Error)}");
        return this with
        {
            Predictor = predictor,
            Reason = $"{choice}. Error on {Measure}: {string.Join(", ", errors)}.",
        };
    }
}
