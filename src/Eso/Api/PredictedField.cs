using Eso.Data;
using Eso.Models;

namespace Eso;

/// <summary>One field of a <see cref="Prediction"/>.</summary>
public sealed class PredictedField
{
    private readonly Lazy<ArrayData> array;
    private readonly Lazy<double[][]> bySample;

    /// <param name="field">Null for all fields as one.</param>
    internal PredictedField(Predictions predictions, Field? field, double? bound)
    {
        array = new(() => Arrange(predictions, field));
        bySample = new(() => predictions.Of(field));
        ErrorBound = bound;
    }

    /// <summary>In physical units, shaped and ordered as this field's source was in training.</summary>
    /// <exception cref="InvalidOperationException">The meshes differ in size; use <see cref="BySample"/>.</exception>
    public ArrayData Array => array.Value;

    /// <summary>The same values for each sample apart, as [frames, nodes, components].</summary>
    public IReadOnlyList<double[]> BySample => bySample.Value;

    /// <summary>As <see cref="Prediction.ErrorBound"/>, for this field alone.</summary>
    public double? ErrorBound { get; }

    private static ArrayData Arrange(Predictions predictions, Field? field)
    {
        if (!Predictions.FormOneArray(predictions.Samples, field))
        {
            throw new InvalidOperationException(
                "The meshes differ in size, so the predictions form no array. Use BySample.");
        }
        var layout = predictions.LayoutOf(field).AsReal;
        return new(layout.Join(predictions.Of(field))) { Axes = layout.AxesText, Name = field?.Name };
    }
}
