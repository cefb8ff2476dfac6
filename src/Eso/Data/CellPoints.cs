using Eso.Geometry;

namespace Eso.Data;

/// <summary>
/// The points that carry values on a mesh's cells: the cells' centres, after the mesh's own nodes if values lie on
/// those too. Lines join neighbouring points, so that they form a mesh like any other.
/// </summary>
internal sealed class CellPoints(Mesh mesh, bool withNodes)
{
    private readonly int[][] cells = mesh.CellNodes();

    /// <summary>The user's mesh.</summary>
    public Mesh Mesh => mesh;

    public bool WithNodes => withNodes;

    private int FirstCentre => withNodes ? mesh.Nodes : 0;

    private int Count => FirstCentre + cells.Length;

    public Range RowsOf(Location location) => location == Location.Cells ? FirstCentre..Count : 0..FirstCentre;

    public Mesh Graph()
    {
        double[] centres = ToCells(mesh.Points, 3);
        int[] lines = [.. withNodes ? Spokes() : Adjacent()];
        CellBlock[] blocks = lines.Length > 0 ? [new CellBlock(CellKind.Line, 2, lines)] : [];
        return new Mesh(mesh.Name, withNodes ? [.. mesh.Points, .. centres] : centres, blocks);
    }

    /// <summary>Values [frames, own rows, channels] at all the points. Those of the other kind are means.</summary>
    public double[] Spread(double[] values, Location location, int channels)
    {
        bool onCells = location == Location.Cells;
        double[] Both(double[] frame) =>
            onCells ? [.. ToNodes(frame, channels), .. frame] : [.. frame, .. ToCells(frame, channels)];
        return [.. values.Chunk((onCells ? cells.Length : mesh.Nodes) * channels).SelectMany(Both)];
    }

    /// <summary>The transpose of <see cref="Spread"/>.</summary>
    public double[] Collect(double[] slopes, Location location, int channels)
    {
        int[] shares = CellsAtNodes();
        double[] Own(double[] frame)
        {
            double[] byNodes = frame[..(mesh.Nodes * channels)], byCells = frame[(mesh.Nodes * channels)..];
            ForEachCorner(channels, (cell, node, atCell, atNode) =>
            {
                if (location == Location.Cells)
                    byCells[atCell] += byNodes[atNode] / shares[node];
                else
                    byNodes[atNode] += byCells[atCell] / cells[cell].Length;
            });
            return location == Location.Cells ? byCells : byNodes;
        }
        return [.. slopes.Chunk(Count * channels).SelectMany(Own)];
    }

    /// <summary>At each node, the mean of the values [cells, channels] around it; 0 at an unused node.</summary>
    public double[] ToNodes(double[] values, int channels)
    {
        int[] shares = CellsAtNodes();
        var means = new double[mesh.Nodes * channels];
        ForEachCorner(channels, (_, node, atCell, atNode) => means[atNode] += values[atCell] / shares[node]);
        return means;
    }

    private double[] ToCells(double[] values, int channels)
    {
        var means = new double[cells.Length * channels];
        ForEachCorner(channels, (cell, _, atCell, atNode) => means[atCell] += values[atNode] / cells[cell].Length);
        return means;
    }

    // Calls with a cell, one of its nodes, and the places of one channel among values on cells and on nodes.
    private void ForEachCorner(int channels, Action<int, int, int, int> visit)
    {
        for (int cell = 0; cell < cells.Length; cell++)
        {
            foreach (int node in cells[cell])
            {
                for (int c = 0; c < channels; c++)
                    visit(cell, node, cell * channels + c, node * channels + c);
            }
        }
    }

    private int[] CellsAtNodes()
    {
        var counts = new int[mesh.Nodes];
        ForEachCorner(1, (_, node, _, _) => counts[node]++);
        return counts;
    }

    private IEnumerable<int> Spokes() =>
        cells.SelectMany((nodes, cell) => nodes.SelectMany(node => new[] { node, FirstCentre + cell }));

    private IEnumerable<int> Adjacent() =>
        CellGraph.Adjacent(mesh, cells).SelectMany(pair => new[] { pair.Earlier, pair.Later });
}
