using System.Numerics.Tensors;
using Eso.Data;
using Eso.Geometry.Algebra;
using Eso.Geometry.Morphing;

namespace Eso.Predictors.Reduced;

/// <summary>Fits one field at a time: its basis, and the regressors from the inputs' scores.</summary>
/// <param name="scores">[samples, inputs].</param>
internal sealed class FieldLearner(SampleStore samples, InputBlock[] blocks, Dense scores, Workers workers)
{
    private const int MostModes = 300;

    /// <summary>Interpolation blurs the crease where a magnitude touches zero. Its power has no crease.</summary>
    private const double SmoothingPower = 1.5;

    /// <inheritdoc cref="FieldSearch.IsLate"/>
    public required Func<bool> IsLate { get; init; }

    /// <summary>The field, and each sample's leave-one-out error.</summary>
    /// <param name="morphOf">How each sample's values reach the reference mesh; null where they stay.</param>
    public (ReducedField Field, double[] Errors) Fit(Field field, Func<int, Morph?> morphOf)
    {
        var plain = Fit(field, morphOf, power: 1);
        bool isMagnitude = IsInterpolated(morphOf) && samples.History == 0 && field.Components == 1
            && Enumerable.Range(0, samples.Count).All(i => Values(field, i).Min() >= 0);
        if (!isMagnitude || IsLate())
            return plain;
        var powered = Fit(field, morphOf, SmoothingPower);
        return powered.Errors.Average() < plain.Errors.Average() ? powered : plain;
    }

    private bool IsInterpolated(Func<int, Morph?> morphOf) =>
        Enumerable.Range(0, samples.Count).Any(i => morphOf(i) is { IsExact: false });

    private (ReducedField Field, double[] Errors) Fit(Field field, Func<int, Morph?> morphOf, double power)
    {
        double[] Snapshot(int i)
        {
            double[] own = power == 1 ? Values(field, i) : Array.ConvertAll(Values(field, i), x => Math.Pow(x, power));
            return morphOf(i)?.Sharpened(own, field.Components) ?? own;
        }
        var basis = SnapshotBasis.Of(scores.Rows, Snapshot, MostModes, workers);
        var (coefficients, outside) = basis.Project(scores.Rows, Snapshot, workers);
        var search = new FieldSearch(blocks, scores, coefficients, outside, workers) { IsLate = IsLate };
        var (regressors, leftOut, errors) = search.Run();
        var fitted = new ReducedField(basis, regressors) { Power = power };
        if (!IsInterpolated(morphOf))
            return (fitted, errors);

        // The error that counts is on a sample's own mesh.
        workers.ForEach(errors.Length, i =>
        {
            double[] truth = Values(field, i);
            double[] back = morphOf(i)!.FromReference.Apply(basis.Expand(leftOut.Row(i)), field.Components);
            if (TensorPrimitives.Norm<double>(truth) is > 0 and double size)
                errors[i] = TensorPrimitives.Distance<double>(Array.ConvertAll(back, fitted.Root), truth) / size;
        });
        return (fitted, errors);
    }

    private double[] Values(Field field, int sample)
    {
        double[] values = samples.Truth(sample);
        if (samples.History > 0)
            Dense.AddScaled(values, -1, samples.LastGivenFrame(sample));
        samples.Mask?.Cover(values, 0);
        double[] own = field.In(values, samples.Channels);
        return field.Location == Location.Run ? own[..field.Components] : own;
    }
}
