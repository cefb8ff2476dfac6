using Eso.Geometry;
using Eso.Settings;

namespace Eso.Data;

/// <summary>A symmetry of a grid: swap x and y or not, then reverse some axes.</summary>
internal sealed class Rotation
{
    private readonly bool swaps;
    private readonly int reversed;

    /// <param name="reversed">A bit for each of x, y and z.</param>
    private Rotation(Grid grid, bool swaps, int reversed)
    {
        (this.swaps, this.reversed) = (swaps, reversed);
        // On a periodic grid x becomes −x, which NodeAt wraps.
        int Along(int axis, int index, int length) => Reverses(axis) ? grid.Intervals(length) - index : index;
        Nodes = new int[grid.Nodes];
        for (int node = 0; node < Nodes.Length; node++)
        {
            var (z, y, x) = grid.PlaceOf(node);
            (z, y, x) = (Along(2, z, grid.Layers), Along(1, y, grid.Rows), Along(0, x, grid.Columns));
            Nodes[node] = swaps ? grid.NodeAt(z, x, y) : grid.NodeAt(z, y, x);
        }
    }

    /// <summary>For each node, the one whose value it gets.</summary>
    public int[] Nodes { get; }

    /// <summary>The whole group, with the identity first.</summary>
    public static Rotation[] All(Grid grid, Symmetry symmetry)
    {
        int longAxes = grid.Lengths.Index().Where(axis => axis.Item > 1).Sum(axis => 1 << axis.Index);
        int axes = longAxes & symmetry switch { Symmetry.Transpose => 0, Symmetry.MirrorX => 1, Symmetry.MirrorY => 2, _ => 7 };
        bool[] swaps = symmetry is Symmetry.Transpose or Symmetry.Square ? [false, true] : [false];
        return [.. from swap in swaps from bits in Enumerable.Range(0, 8) where (bits & ~axes) == 0 select new Rotation(grid, swap, bits)];
    }

    /// <summary>The channel whose values this one gets, and their sign. The n-th x and the n-th y make one vector.</summary>
    public (int Channel, int Sign) SourceOf(int channel, Component[] kinds)
    {
        var kind = kinds[channel];
        if (kind == Component.Scalar)
            return (channel, 1);
        if (kind == Component.Pseudoscalar)
            return (channel, (int.PopCount(reversed) + (swaps ? 1 : 0)) % 2 == 0 ? 1 : -1);
        var source = !swaps || kind == Component.Z ? kind : kind == Component.X ? Component.Y : Component.X;
        int vector = kinds.Take(channel).Count(other => other == kind);
        return (kinds.Index().Where(other => other.Item == source).ElementAt(vector).Index, Reverses((int)kind) ? -1 : 1);
    }

    private bool Reverses(int axis) => (reversed >> axis & 1) == 1;
}
