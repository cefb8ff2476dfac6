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
        Size = block.Nodes;
        Nodes = new int[Grid.Nodes * Size];
        Slots = new int[grid.Nodes];
        for (int slot = 0; slot < Nodes.Length; slot++)
        {
            var patch = Grid.PlaceOf(slot / Size);
            var offset = block.PlaceOf(slot % Size);
            int z = Place(patch.Z, offset.Z, block.Layers, Grid.Layers, grid.Layers);
            int y = Place(patch.Y, offset.Y, block.Rows, Grid.Rows, grid.Rows);
            int x = Place(patch.X, offset.X, block.Columns, Grid.Columns, grid.Columns);
            Nodes[slot] = grid.NodeAt(
                Math.Clamp(z, 0, grid.Layers - 1),
                Math.Clamp(y, 0, grid.Rows - 1),
                Math.Clamp(x, 0, grid.Columns - 1));
            bool isInside = grid.PlaceOf(Nodes[slot]) == (z, y, x);
            if (isInside)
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

    public static Grid GridOf(Grid grid, int side)
    {
        int Count(int length) => (length - 1) / side + 1;
        return grid with { Layers = Count(grid.Layers), Rows = Count(grid.Rows), Columns = Count(grid.Columns) };
    }

    public static int SizeOf(Grid? grid, int side) =>
        grid?.Lengths.Aggregate(1, (size, length) => size * Math.Min(side, length)) ?? 1;

    /// <summary>Every axis must keep two patches, and one that wraps round has no border to overhang.</summary>
    public static bool Fit(Grid grid, int side) =>
        grid.Lengths.All(length => length == 1 || (length > side && (!grid.Periodic || length % side == 0)));

    /// <summary>A slot's index along one axis of the fine grid; outside it where the patch overhangs.</summary>
    private static int Place(int patch, int offset, int side, int patches, int length)
    {
        int overhang = (patches * side - length) / 2;
        return patch * side + offset - overhang;
    }
}
