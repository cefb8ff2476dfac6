using Eso.Data;

namespace Eso.Evaluation;

/// <summary>Judges the parameters that have names of their own, by the very range that training had.</summary>
internal static class ParameterRange
{
    /// <summary>A value that was written with fewer digits is still the same value.</summary>
    private const double Rounding = 1e-6;

    /// <summary>A clause on each value that lies outside its range; null if none does.</summary>
    public static string? Objection(Sample sample, Schema trained)
    {
        string? Outside(PlacedParameter placed)
        {
            var (parameter, channel) = placed;
            if (parameter.IsLabel || parameter.Categories is not null)
                return null;
            var (low, high, value) = (parameter.Low, parameter.High, sample.Parameters[channel]);
            double slack = Rounding * (low < high ? high - low : Math.Abs(low));
            if (value >= low - slack && value <= high + slack)
                return null;
            return FormattableString.Invariant(low < high
                ? (FormattableString)$"{parameter.Name} is {value:g6}, and in training was {low:g6} to {high:g6}"
                : $"{parameter.Name} is {value:g6}, and in training was always {low:g6}, so the model ignores it");
        }
        string[] clauses = [.. Named(trained).Select(Outside).OfType<string>()];
        return clauses.Length > 0 ? string.Join("; ", clauses) : null;
    }

    /// <summary>The inputs' channels that need no other judge.</summary>
    public static HashSet<int> Channels(Schema trained) =>
    [
        .. Named(trained).Where(one => one.Parameter.Categories is null)
            .Select(one => trained.FirstParameterChannel + one.Channel),
    ];

    // A table's column, or an array that holds nothing else.
    private static IEnumerable<PlacedParameter> Named(Schema schema) => schema.Parameters.Where(one =>
        one.Parameter.HasHeading || schema.Of(Role.Param).Any(reading => reading.Name == one.Parameter.Name));
}
