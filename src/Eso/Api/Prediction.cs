namespace Eso;

/// <summary>What a model answers for some samples, and how far to trust that.</summary>
public sealed class Prediction
{
    private readonly Lazy<ArrayData> array;

    internal Prediction(double[][] samples, Func<ArrayData> arrange, Models.Trust trust, IReadOnlyList<string> warnings) =>
        (BySample, array, ErrorBound, UnusualSamples, Warnings) =
            (samples, new(arrange), trust.Bound, [.. trust.Unusual.Select(one => one.Sample)], warnings);

    /// <summary>In physical units, shaped and ordered as the training target was.</summary>
    /// <exception cref="InvalidOperationException">The samples' meshes differ in size; use <see cref="BySample"/>.</exception>
    public ArrayData Array => array.Value;

    /// <summary>The same values for each sample apart, as [frames, nodes, channels].</summary>
    public IReadOnlyList<double[]> BySample { get; }

    /// <summary>A relative L2 error that ordinary samples stay within, with the confidence asked for; null if none is calibrated.</summary>
    public double? ErrorBound { get; }

    /// <summary>The samples, counted from 0, that are unlike the training data. The bound says nothing of them.</summary>
    public IReadOnlyList<int> UnusualSamples { get; }

    /// <summary>What `eso predict` would warn of.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
