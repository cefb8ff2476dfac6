namespace Eso.Data;

/// <summary>Settles the parameters' ranges and scales on the training samples, and applies them to any.</summary>
internal static class ParameterEncoding
{
    /// <summary>A positive parameter whose ends are this far apart may do better on a log scale.</summary>
    private const double Decade = 10;

    /// <summary>The logarithm is taken only if it leaves at most this share of the error.</summary>
    private const double ClearGain = 0.97;

    /// <summary>Only a column that counts at least this many runs can be told from a parameter.</summary>
    private const int FewestToCount = 8;

    /// <param name="mayTransform">Whether a parameter may get a log scale, or be found to count the runs.</param>
    public static Schema Settle(Schema schema, SampleStore training, bool mayTransform, Action<string> note)
    {
        var placed = schema.Parameters;
        double[] ValuesOf(int channel) => [.. training.Samples.Select(sample => sample.Parameters[channel])];
        RunParameter Ranged(PlacedParameter one)
        {
            if (one.Parameter.Categories is not null)
                return one.Parameter;
            double[] values = ValuesOf(one.Channel);
            bool counts = mayTransform && !one.Parameter.HasHeading && placed.Count > 1 && CountsRows(values);
            bool isLabel = one.Parameter.IsLabel || counts;
            return one.Parameter with { Low = values.Min(), High = values.Max(), IsLabel = isLabel };
        }
        schema = schema.WithParameters([.. placed.Select(Ranged)]);
        if (mayTransform && !schema.IsRollout)
            schema = WithScales(schema, training);
        foreach (string line in schema.Parameters.Select(one => Remark(one.Parameter)).OfType<string>())
            note(line);
        foreach (var (parameter, first) in placed)
        {
            string[] unseen = [.. (parameter.Categories ?? []).Where((_, i) => !ValuesOf(first + i).Contains(1))];
            if (unseen.Length > 0)
                note($"warning: no training run has {parameter.Name}={Wording.Listed(unseen)}. Try --shuffle.");
        }
        return schema;
    }

    /// <summary>The samples as the predictor sees them. Each keeps its parameters as they were given.</summary>
    public static SampleStore Apply(SampleStore samples, Schema schema)
    {
        var changed = schema.Parameters.Where(one => one.Parameter is { IsLogarithmic: true } or { IsLabel: true })
            .Where(one => one.Parameter.Categories is null)
            .ToDictionary(one => schema.FirstParameterChannel + one.Channel, one => one.Parameter);
        double Encoded(int channel, double value) => changed.GetValueOrDefault(channel)?.Encode(value) ?? value;
        return changed.Count == 0
            ? samples
            : samples.Map(sample => sample with { Inputs = sample.Inputs.WithUniformValues(Encoded) });
    }

    private static bool CountsRows(double[] values) => values.Length >= FewestToCount
        && values[0] is 0 or 1
        && values.Index().All(row => row.Item == values[0] + row.Index);

    // One parameter after another keeps its logarithm if a quick kernel fit then validates better.
    private static Schema WithScales(Schema schema, SampleStore training)
    {
        static bool SpansDecades(RunParameter p) => p is { HasHeading: true, IsUsed: true, Low: > 0 }
            && p.High >= Decade * p.Low;
        RunParameter[] best = [.. schema.Parameters.Select(one => one.Parameter)];
        if (!best.Any(SpansDecades) || !KernelProbe.CanJudge(training))
            return schema;
        var probe = new KernelProbe(training);
        double ErrorWith(RunParameter[] parameters)
        {
            RunParameter[] byChannel = [.. parameters.SelectMany(one => Enumerable.Repeat(one, one.Channels))];
            return probe.Error(sample => [.. byChannel.Zip(sample.Parameters, (one, value) => one.Encode(value))]);
        }
        double least = ErrorWith(best);
        foreach (int i in Enumerable.Range(0, best.Length).Where(i => SpansDecades(best[i])))
        {
            RunParameter[] trial = [.. best];
            trial[i] = best[i] with { IsLogarithmic = true };
            double error = ErrorWith(trial);
            if (error < ClearGain * least)
                (best, least) = (trial, error);
        }
        return schema.WithParameters(best);
    }

    private static string? Remark(RunParameter parameter) => parameter switch
    {
        { IsLabel: true, Categories: null } => $"{parameter.Name} only numbers the runs, and is not a parameter.",
        { IsLabel: true } => $"{parameter.Name} only names the runs, and is not a parameter.",
        { IsUsed: false, HasHeading: true } => $"{parameter.Name} is constant in the training runs, and is dropped.",
        { Categories: { } all } => $"{parameter.Name} is a category: {Wording.Listed(all)}.",
        { IsLogarithmic: true } => $"{parameter.Name} spans decades, and validates better on a log scale.",
        _ => null,
    };
}
