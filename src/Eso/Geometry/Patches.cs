namespace Eso.Geometry;

/// <summary>
/// A grid cut into equal blocks of nodes, each of which a network takes as one node with more channels.
/// Blocks that overhang the border do so evenly on both sides, and repeat the border's nodes there.
/// </summary>
internal sealed class Patches
{
    public Patches(Grid grid, int side)
    {
        Grid = GridOf(grid, side);
        var block = new Grid(Math.Min(side, grid.Layers), Math.Min(side, grid.Rows), Math.Min(side, grid.Columns));
        (Size, Nodes, Slots) = (block.Nodes, new int[Grid.Nodes * block.Nodes], new int[grid.Nodes]);
        static int Place(int patch, int offset, int side, int patches, int length) => patch * side + offset - (patches * side - length) / 2;
        for (int slot = 0; slot < Nodes.Length; slot++)
        {
            var (patch, offset) = (Grid.PlaceOf(slot / Size), block.PlaceOf(slot % Size));
            int z = Place(patch.Z, offset.Z, block.Layers, Grid.Layers, grid.Layers);
            int y = Place(patch.Y, offset.Y, block.Rows, Grid.Rows, grid.Rows);
            int x = Place(patch.X, offset.X, block.Columns, Grid.Columns, grid.Columns);
            Nodes[slot] = grid.NodeAt(
                Math.Clamp(z, 0, grid.Layers - 1), Math.Clamp(y, 0, grid.Rows - 1), Math.Clamp(x, 0, grid.Columns - 1));
            if (grid.PlaceOf(Nodes[slot]) == (z, y, x))
                Slots[Nodes[slot]] = slot;
        }
    }

    /// <summary>The grid that the patches form.</summary>
    public Grid Grid { get; }

    /// <summary>The slots of one patch.</summary>
    public int Size { get; }

    /// <summary>[patches, size]: the node in each slot.</summary>
    public int[] Nodes { get; }

    /// <summary>For each node, its own slot.</summary>
    public int[] Slots { get; }

    public static Grid GridOf(Grid grid, int side) =>
        grid with { Layers = (grid.Layers - 1) / side + 1, Rows = (grid.Rows - 1) / side + 1, Columns = (grid.Columns - 1) / side + 1 };

    public static int SizeOf(Grid? grid, int side) => grid?.Lengths.Aggregate(1, (size, length) => size * Math.Min(side, length)) ?? 1;

    /// <summary>Every axis must keep two patches, and one that wraps round has no border to overhang.</summary>
    public static bool Fit(Grid grid, int side) =>
        grid.Lengths.All(length => length == 1 || (length > side && (!grid.Periodic || length % side == 0)));
}
