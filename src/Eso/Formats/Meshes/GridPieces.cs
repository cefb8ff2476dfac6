namespace Eso.Formats.Meshes;

/// <summary>A part of a grid, with its ghosts.</summary>
internal sealed record GridPiece(Extent Extent, Dataset Dataset)
{
    /// <summary>What a parallel file takes from it, where that file says so.</summary>
    public Extent? Own { get; init; }
}

/// <summary>Puts the pieces of a grid in their places, so that the result is that of a run on one processor.</summary>
internal static class GridPieces
{
    /// <param name="limit">Ghost layers may reach beyond it.</param>
    public static Dataset Join(string path, List<GridPiece> pieces, Extent? limit = null)
    {
        if (pieces.Count == 0)
            return DatasetJoin.Of(path, []);
        var whole = pieces.Select(piece => piece.Extent).Aggregate((a, b) => a.Around(b));
        whole = whole.Within(limit ?? whole);
        if (pieces is [var only] && only.Extent.Matches(whole))
            return only.Dataset;

        var all = DatasetJoin.Of(path, pieces.ConvertAll(piece => piece.Dataset));
        int[] nodes = Sources(pieces, extent => extent, whole, all.PointData) ?? throw new InputException(
            $"{path}: its pieces do not fill the grid of {Shapes.Text(whole.Size)} nodes. "
            + "Check their extents, or name one piece's own file.");

        // The cells of a piece that is flat where the grid is not are none of the grid's.
        int Dimensions(Extent extent) => extent.Size.Count(length => length > 1);
        bool areAlike = pieces.TrueForAll(piece => Dimensions(piece.Extent) == Dimensions(whole));
        int[]? cells = areAlike ? Sources(pieces, extent => extent.Cells, whole.Cells, all.CellData) : null;
        if (cells is null)
            all.CellData.SkipAll("the pieces leave some cells of the grid without a value");
        var points = all.Points.Rows(nodes);
        return all with
        {
            Points = points,
            Mesh = StructuredGrid.MeshOf(path, points, whole.Size),
            PointData = all.PointData.Rows(nodes),
            CellData = all.CellData.Rows(cells ?? []),
        };
    }

    /// <summary>For each node or cell of the whole, its row among those of all pieces; null if one has none.</summary>
    private static int[]? Sources(List<GridPiece> pieces, Func<Extent, Extent> places, Extent whole, DataSection data)
    {
        if (whole.Count == 0 || whole.Count > pieces.Sum(piece => places(piece.Extent).Count))
            return null;
        double[]? flags = Ghosts.FlagsIn(data)?.Values();
        int[] sources = new int[whole.Count];
        var claims = new byte[whole.Count];
        int row = 0;
        foreach (var piece in pieces)
        {
            var own = places(piece.Own ?? piece.Extent);
            foreach (var (i, j, k) in places(piece.Extent).Indices())
            {
                // The owner's value counts, since a ghost's may be stale.
                bool isCopy = flags is not null && ((int)flags[row] & Ghosts.Duplicate) != 0;
                byte claim = (byte)(1 + (isCopy ? 0 : 2) + (own.Row(i, j, k) < 0 ? 0 : 1));
                int target = whole.Row(i, j, k);
                if (target >= 0 && claim >= claims[target])
                    (sources[target], claims[target]) = (row, claim);
                row++;
            }
        }
        return claims.Contains((byte)0) ? null : sources;
    }
}
