using Eso.Geometry;

namespace Eso.Data;

internal enum Symmetry
{
    Transpose,
    Mirror,
    Square,
    MirrorX,
    MirrorY,
}

/// <summary>How a channel changes with the grid. A pseudoscalar, such as plane vorticity, flips in a mirror.</summary>
internal enum Component
{
    X,
    Y,
    Z,
    Scalar,
    Pseudoscalar,
}

/// <summary>Multiplies the training samples by the symmetry that the user vouches for.</summary>
/// <param name="InputKinds">One for each channel of the inputs and parameters; null for a lone scalar.</param>
internal sealed record Symmetries(Symmetry Symmetry, bool Periodic, Component[]? InputKinds, Component[]? TargetKinds)
{
    /// <summary>Chance alone makes the mean of the nodes' squared t-statistics about 1.</summary>
    private const double Unlikely = 16;

    private const int FewestToJudge = 20, MostToJudge = 200;

    /// <summary>Whether rotations change values, and do not merely move them.</summary>
    public bool MayChangeValues => InputKinds is not null || TargetKinds is not null;

    private bool Swaps => Symmetry is Symmetry.Transpose or Symmetry.Square;

    private string Flag => $"--symmetry {Wording.Kebab(Symmetry.ToString())}";

    /// <summary>Whether the mean target clearly changes under some rotation: the physics may lack it.</summary>
    /// <param name="rotated">What <see cref="Apply"/> made of <paramref name="count"/> samples.</param>
    /// <param name="stretches">How many consecutive samples come from one series, and so are not independent.</param>
    public static bool LookBroken(SampleStore rotated, int count, int stretches)
    {
        int series = Math.Min(MostToJudge, count / stretches);
        int[] judged = [.. Enumerable.Range(1, series).Select(i => i * stretches - 1)];
        int[] shape = [rotated.Steps, rotated[0].Domain.Nodes, rotated.Channels];
        IEnumerable<double> Surprises(int rotation)
        {
            double[] Change(int i) => [.. rotated.Truth(i).Zip(rotated.Truth(rotation * count + i), (a, b) => a - b)];
            var changes = Normaliser.Fit(judged.Select(Change), shape, Normalisation.Entry);
            double Squares(Field field, double[] values) => field.In(values, rotated.Channels).Sum(x => x * x);
            return rotated.Fields.Select(
                field => series * Squares(field, changes.Mean) / Squares(field, changes.Scale));
        }
        var rotations = Enumerable.Range(1, rotated.Count / count - 1);
        return series >= FewestToJudge && rotations.SelectMany(Surprises).Any(surprise => surprise > Unlikely);
    }

    /// <summary>Sample i under rotation r is sample r · Count + i. The first rotation changes nothing.</summary>
    public SampleStore Apply(SampleStore samples)
    {
        var grid = samples[0].Domain.Grid! with { Periodic = Periodic };
        Check(samples, grid);
        Sample Seen(Sample sample, Rotation rotation) => sample with
        {
            Inputs = sample.Inputs.Rotated(rotation, InputKinds),
            Targets = sample.Targets.Rotated(rotation, TargetKinds),
            // Its sensitivity sums absolute differences over all channels, so their order and signs do not matter.
            ParField = sample.ParField.Rotated(rotation, null),
        };
        var all =
            from rotation in Rotation.All(grid, Symmetry)
            from sample in samples.Samples
            select Seen(sample, rotation);
        return samples with { Samples = [.. all] };
    }

    private void Check(SampleStore samples, Grid grid)
    {
        if (samples[0].Coordinates.Channels > 0)
        {
            throw new InputException(
                $"{Flag} is for regular grids, and --coords bends this one. Leave one of them out.");
        }
        if (samples.Mask is not null)
            throw new InputException($"{Flag} would turn the masked region with the grid. Leave it out.");
        if (Swaps ? grid.Rows != grid.Columns : Symmetry == Symmetry.MirrorY && grid.Rows == 1)
        {
            throw new InputException(
                $"{Flag} does not map the {grid} grid onto itself. Use --symmetry mirror, or leave it out.");
        }
        CheckKinds(InputKinds, samples[0].Inputs.Channels, "input", "the inputs and parameters");
        CheckKinds(TargetKinds, samples.Channels, "target", samples.History > 0 ? "the series" : "the targets");
    }

    private void CheckKinds(Component[]? kinds, int channels, string role, string owner)
    {
        if (kinds is null ? channels > 1 : kinds.Length != channels)
        {
            throw new InputException(
                $"{Flag} must know which of the {Wording.Counted(channels, "channel")} of {owner} are components "
                + $"of a vector, which turn with the grid. Give --{role}-kinds with one word for each: "
                + "scalar, x, y, z or pseudoscalar.");
        }
        if (Swaps && kinds?.Count(kind => kind == Component.X) != kinds?.Count(kind => kind == Component.Y))
        {
            throw new InputException(
                $"{Flag} turns x components into y components, but --{role}-kinds does not have them in pairs. "
                + "Give both components, or use --symmetry mirror.");
        }
    }
}
