namespace Eso.Evaluation;

/// <summary>The samples that have an error, from the best to the worst. An error that is NaN is the worst.</summary>
internal sealed class Ranking(Errors errors)
{
    private readonly int[] samples =
    [
        .. Enumerable.Range(0, errors.OfSamples.Length).Where(sample => errors.OfSamples[sample] is not null)
            .OrderBy(sample => errors.OfSamples[sample] is double.NaN).ThenBy(sample => errors.OfSamples[sample]),
    ];

    public int Count => samples.Length;

    public int Best => samples[0];

    public int Median => Percentile(50);

    public int Worst => samples[^1];

    /// <summary>By nearest rank, so that it is always a sample.</summary>
    public int Percentile(int percent) => samples[((long)percent * Count - 1) / 100];
}
