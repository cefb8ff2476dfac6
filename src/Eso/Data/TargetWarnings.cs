namespace Eso.Data;

/// <summary>Tells of targets whose relative error says less than it seems to.</summary>
internal static class TargetWarnings
{
    /// <summary>Components this far apart are unlikely to share a unit, until the smaller is mere rounding.</summary>
    private const double Unlike = 1e3, Rounding = 1e14;

    public static void OfZeros(SampleStore samples, Action<string> note)
    {
        List<string>[] zeros = [.. samples.Fields.Select(_ => new List<string>())];
        foreach (var (sample, truth) in samples.Samples.Zip(samples.Truths))
        {
            foreach (var (field, names) in samples.Fields.Zip(zeros))
            {
                if (!field.In(truth, samples.Channels).AsSpan().ContainsAnyExcept(0))
                    names.Add(sample.Name);
            }
        }
        foreach (var (field, names) in samples.Fields.Zip(zeros).Where(pair => pair.Second.Count > 0))
        {
            string target = samples.Fields.Count > 1 ? $"the field {field.Name}" : "the target";
            note($"warning: {target} is zero everywhere in {Wording.Listed(names)} (counted from 0). "
                + "Such a sample has no relative error: training measures it against a typical target, "
                + "and reported errors leave it out.");
        }
    }

    /// <summary>A field's error is that of its largest components, and hides the others'.</summary>
    public static void OfUnlikeComponents(SampleStore samples, Action<string> note)
    {
        if (samples.Fields.All(field => field.Components == 1))
            return;
        var moments = Normaliser.Fit(samples.Truths, [1, 1, samples.Channels], Normalisation.Channel);
        double[] sizes = [.. moments.Mean.Zip(moments.Scale, double.Hypot)];
        foreach (var field in samples.Fields)
        {
            double[] own = field.In(sizes, samples.Channels);
            double largest = own.Max();
            int small = Array.FindIndex(own, size => size * Unlike < largest && size * Rounding > largest);
            if (small < 0)
                continue;
            note($"warning: component {small} of {field.Name} is about {Wording.Figure(own[small])} in size, and "
                + $"component {Array.IndexOf(own, largest)} about {Wording.Figure(largest)}. A field has one scale and "
                + "one error, which hide the small component. If they are different quantities, give each as a source "
                + "of its own, with a slice.");
        }
    }
}
