using Eso.Geometry;

namespace Eso.Data;

/// <summary>A rotation of a grid onto itself, proper or mirrored: swap x and y or not, then reverse axes.</summary>
internal sealed class Rotation
{
    private const int X = 1, Y = 2, Z = 4;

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

    private bool Mirrors => int.IsOddInteger(int.PopCount(reversed) + (swaps ? 1 : 0));

    /// <summary>The whole group, with the identity first.</summary>
    public static Rotation[] All(Grid grid, Symmetry symmetry)
    {
        int longAxes = grid.Lengths.Index().Where(axis => axis.Item > 1).Sum(axis => 1 << axis.Index);
        int reversible = longAxes & symmetry switch
        {
            Symmetry.Transpose => 0,
            Symmetry.MirrorX => X,
            Symmetry.MirrorY => Y,
            _ => X | Y | Z,
        };
        bool[] swaps = symmetry is Symmetry.Transpose or Symmetry.Square ? [false, true] : [false];
        var reversals = Enumerable.Range(0, 8).Where(axes => (axes & ~reversible) == 0);
        return [.. from swap in swaps from axes in reversals select new Rotation(grid, swap, axes)];
    }

    /// <summary>The channel whose values this one gets, and their sign. The n-th x and y make one vector.</summary>
    public (int Channel, int Sign) SourceOf(int channel, Component[] kinds)
    {
        var kind = kinds[channel];
        if (kind == Component.Scalar)
            return (channel, 1);
        if (kind == Component.Pseudoscalar)
            return (channel, Mirrors ? -1 : 1);
        var sourceKind = kind switch
        {
            Component.X when swaps => Component.Y,
            Component.Y when swaps => Component.X,
            _ => kind,
        };
        int vector = kinds.Take(channel).Count(other => other == kind);
        int source = kinds.Index().Where(other => other.Item == sourceKind).ElementAt(vector).Index;
        return (source, Reverses((int)kind) ? -1 : 1);
    }

    private bool Reverses(int axis) => (reversed >> axis & 1) == 1;
}
