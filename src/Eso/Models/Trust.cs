using Eso.Data;

namespace Eso.Models;

/// <summary>How far to trust a model on some samples, judged without their truth.</summary>
/// <param name="Unusual">The samples that are unlike the training data, each with the reason.</param>
/// <param name="Bound">A relative L2 error that the others stay within, with the chosen confidence; null if there is none.</param>
internal sealed record Trust((int Sample, string Reason)[] Unusual, double? Bound, string? WhyNoBound)
{
    public const double UsualConfidence = 0.9;

    private const int MostListed = 5;

    public static Trust Of(Model model, Dataset data, double confidence = UsualConfidence)
    {
        if (confidence is not (> 0 and < 1))
            throw new InputException("The confidence must lie between 0 and 1, as in 0.9.");
        (int, string)[] unusual =
        [
            .. from sample in Enumerable.Range(0, data.Count)
               let reason = model.InputRange?.Objection(model, data, sample)
               where reason is not null
               select (sample, reason),
        ];
        bool asCalibrated = data.Domains[0].Grid == model.Schema.Domain?.Grid && data.Times is null
            && (data.History == 0 || data.Steps == model.Settings.Horizon);
        double? bound = asCalibrated ? Conformal(model.HeldOutErrors, confidence) : null;
        double needed = Math.Ceiling(confidence / (1 - confidence) - 1e-9);
        string? why = bound is double.PositiveInfinity ? "too many of the test samples' predictions were not finite"
            : bound is not null ? null
            : !asCalibrated ? "it was calibrated on the training grid, times and horizon alone"
            : $"it needs {needed} independent test samples, and the model had {model.HeldOutErrors.Length}";
        return new Trust(unusual, why is null ? bound : null, why);
    }

    /// <summary>Split conformal: the ⌈(n + 1) c⌉-th smallest of n held-out errors bounds a fresh one with probability at least c.</summary>
    public static double? Conformal(double[] errors, double confidence) =>
        Math.Max(1, (int)Math.Ceiling((errors.Length + 1) * confidence - 1e-9)) is var rank && rank <= errors.Length
            ? errors.Order().ElementAt(rank - 1)
            : null;

    public IEnumerable<string> Warnings()
    {
        foreach (var (sample, reason) in Unusual.Take(MostListed))
            yield return $"warning: sample {sample} is unlike the training data: {reason}. Its error may be far larger than usual.";
        if (Unusual.Length > MostListed)
            yield return $"warning: {Unusual.Length - MostListed} more samples are unlike the training data.";
    }
}
