using Eso.Models;

namespace Eso;

/// <summary>What a model answers for some samples, and how far to trust that.</summary>
public sealed class Prediction
{
    private readonly PredictedField all;

    internal Prediction(Predictions predictions, Trust trust, IReadOnlyList<string> warnings)
    {
        all = new PredictedField(predictions, null, trust.Bound);
        Fields = predictions.Samples.Fields.Zip(trust.FieldBounds).ToDictionary(
            pair => pair.First.Name, pair => new PredictedField(predictions, pair.First, pair.Second));
        UnusualSamples = [.. trust.Unusual.Select(sample => sample.Index)];
        Warnings = warnings;
    }

    /// <summary>Each field, by its name.</summary>
    public IReadOnlyDictionary<string, PredictedField> Fields { get; }

    /// <summary>All fields as channels, in physical units, with the axes of the first training target.</summary>
    /// <exception cref="InvalidOperationException">The meshes differ in size; use <see cref="BySample"/>.</exception>
    public ArrayData Array => all.Array;

    /// <summary>The same values for each sample apart, as [frames, nodes, channels].</summary>
    public IReadOnlyList<double[]> BySample => all.BySample;

    /// <summary>
    /// An overall relative L2 error that ordinary samples stay within, with the confidence asked for;
    /// null if none is calibrated.
    /// </summary>
    public double? ErrorBound => all.ErrorBound;

    /// <summary>The samples, counted from 0, that are unlike the training data. No bound holds for them.</summary>
    public IReadOnlyList<int> UnusualSamples { get; }

    /// <summary>What `eso predict` would warn of.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
