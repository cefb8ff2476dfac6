using Eso.Data;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Multiplies the training samples by the symmetry that the user vouches for.</summary>
internal static class Symmetries
{
    /// <summary>Chance alone makes the mean of the nodes' squared t-statistics about 1.</summary>
    private const double Unlikely = 16;

    private const int FewestToJudge = 20, MostToJudge = 200;

    /// <summary>The samples themselves, then all of them under each further rotation.</summary>
    public static Dataset Apply(Dataset data, RunSettings settings)
    {
        if (settings.Symmetry is not { } symmetry)
            return data;
        var grid = settings.Wrap(data.Domains[0].Grid!);
        string flag = $"--symmetry {Setting.Kebab(symmetry.ToString())}";
        bool swaps = symmetry is Symmetry.Transpose or Symmetry.Square;
        if (data.Coordinates.Channels > 0)
            throw new InputException($"{flag} is for regular grids, and --coords bends this one. Leave one of them out.");
        if (swaps ? grid.Rows != grid.Columns : symmetry == Symmetry.MirrorY && grid.Rows == 1)
            throw new InputException($"{flag} does not map the {grid} grid onto itself. Use --symmetry mirror, or leave it out.");
        CheckKinds(settings.InputKinds, data.Inputs.Channels, "input", "the inputs and parameters", swaps, flag);
        CheckKinds(settings.TargetKinds, data.Targets.Channels, "target", data.History > 0 ? "the series" : "the targets", swaps, flag);
        return data.Rotated(Rotation.All(grid, symmetry), settings.InputKinds, settings.TargetKinds);
    }

    /// <summary>Whether the mean target clearly changes under some turn: a hint that the physics lacks the symmetry.</summary>
    /// <param name="rotated">What <see cref="Apply"/> made of <paramref name="count"/> samples.</param>
    /// <param name="stretches">How many consecutive samples come from one series, and so are not independent.</param>
    public static bool LookBroken(Dataset rotated, int count, int stretches)
    {
        int[] judged = [.. Enumerable.Range(1, Math.Min(MostToJudge, count / stretches)).Select(i => i * stretches - 1)];
        double Surprise(int rotation)
        {
            double[] Change(int i) => [.. rotated.Truth(i).Zip(rotated.Truth(rotation * count + i), (own, seen) => own - seen)];
            var changes = Normaliser.Fit(
                judged.Select(Change), rotated.Steps, rotated.Domains[0].Nodes, rotated.Targets.Channels, Normalisation.Entry);
            return judged.Length * changes.Mean.Sum(mean => mean * mean) / changes.Scale.Sum(spread => spread * spread);
        }
        return judged.Length >= FewestToJudge && Enumerable.Range(1, rotated.Count / count - 1).Any(rotation => Surprise(rotation) > Unlikely);
    }

    private static void CheckKinds(Component[]? kinds, int channels, string role, string owner, bool swaps, string flag)
    {
        if (kinds is null ? channels > 1 : kinds.Length != channels)
        {
            throw new InputException(
                $"{flag} must know which of the {channels} channel(s) of {owner} are components of a vector, which turn with the grid. "
                + $"Give --{role}-kinds with one word for each: scalar, x, y, z or pseudoscalar.");
        }
        if (swaps && kinds?.Count(kind => kind == Component.X) != kinds?.Count(kind => kind == Component.Y))
        {
            throw new InputException(
                $"{flag} turns x components into y components, but --{role}-kinds does not have them in pairs. "
                + "Give both components, or use --symmetry mirror.");
        }
    }
}
