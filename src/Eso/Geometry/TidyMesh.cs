using CSparse.Double;

namespace Eso.Geometry;

/// <summary>
/// The mesh that a basis is computed on: simplices only, coincident nodes merged, flat cells and unused nodes left out,
/// and moved and scaled into a box whose diagonal is 1.
/// </summary>
internal sealed class TidyMesh
{
    /// <summary>Nodes nearer than this share of the mesh's size are one node.</summary>
    private const double Coincident = 1e-10;

    /// <summary>Squared distances within this share of each other are equal.</summary>
    private const double Tied = 1e-9;

    /// <summary>How many of its nearest an unused node chooses among.</summary>
    private const int Candidates = 8;

    public TidyMesh(Mesh mesh)
    {
        var simplices = Simplices.Of(mesh);
        Corners = simplices.Corners;
        CellOrder = mesh.CellOrder;
        // Unused nodes may lie anywhere, and must not set the scale.
        var (low, size) = Corners == 0 ? Point3.Box(mesh.Points) : Point3.Box(mesh.Points, simplices.Nodes);
        Unit = size.Length > 0 ? size.Length : 1;
        var points = new double[mesh.Points.Length];
        for (int i = 0; i < points.Length; i++)
            points[i] = (mesh.Points[i] - low[i % 3]) / Unit;

        int[] twin = LowestTwins(points);
        int[] merged = Array.ConvertAll(simplices.Nodes, node => twin[node]);
        List<int> keptNodes = [], keptCells = [], flatCells = [];
        for (int simplex = 0; simplex < simplices.Count; simplex++)
        {
            var nodes = merged.AsSpan(simplex * Corners, Corners);
            if (FiniteElements.Measure(points, nodes) == 0)
            {
                flatCells.Add(simplices.Cells[simplex]);
                continue;
            }
            keptCells.Add(simplices.Cells[simplex]);
            keptNodes.AddRange(nodes);
        }
        UserCells = [.. keptCells];
        FlatCells = [.. flatCells.Distinct()];

        // Of bare points, all the distinct ones are in use.
        var used = new bool[mesh.Nodes];
        foreach (int node in Corners == 0 ? [.. twin] : keptNodes)
            used[node] = true;

        var all = Enumerable.Range(0, mesh.Nodes);
        UserNodes = [.. all.Where(node => used[node])];
        UnusedNodes = [.. all.Where(node => !used[twin[node]])];
        Twins = [.. all.Where(node => twin[node] != node).Select(node => (node, twin[node]))];

        Rows = new int[mesh.Nodes];
        for (int row = 0; row < UserNodes.Length; row++)
            Rows[UserNodes[row]] = row;
        foreach (var (node, lowest) in Twins)
            Rows[node] = Rows[lowest];
        SimplexNodes = [.. keptNodes.Select(node => Rows[node])];
        Mesh = Simplices.AsMesh(mesh.Name, Point3.Gather(points, UserNodes), Corners, SimplexNodes);
        if (UnusedNodes.Length > 0 && UserNodes.Length > 0)
            LendRowsToUnusedNodes(points);
    }

    public Mesh Mesh { get; }

    public int Corners { get; }

    /// <summary>That of the user's mesh. Cells are counted block by block here.</summary>
    public int[]? CellOrder { get; }

    /// <summary>[E, Corners], in this mesh's nodes.</summary>
    public int[] SimplexNodes { get; }

    /// <summary>The length in the user's unit that is 1 here.</summary>
    public double Unit { get; }

    /// <summary>For each of the user's nodes, the node here that stands for it.</summary>
    public int[] Rows { get; }

    /// <summary>For each node here, the user's number.</summary>
    public int[] UserNodes { get; }

    /// <summary>For each simplex here, the user's cell.</summary>
    public int[] UserCells { get; }

    public int[] UnusedNodes { get; }

    public int[] FlatCells { get; }

    public (int Node, int Lowest)[] Twins { get; }

    public (SparseMatrix Stiffness, SparseMatrix Mass) Assemble() =>
        Corners == 0 ? GraphLaplacian.Assemble(Mesh.Points) : FiniteElements.Assemble(Mesh);

    /// <summary>
    /// The connected parts, in the order of their lowest nodes, each with its nodes in ascending order.
    /// </summary>
    public static int[][] Parts(SparseMatrix links)
    {
        int nodes = links.ColumnCount;
        var seen = new bool[nodes];
        var parts = new List<int[]>();
        for (int first = 0; first < nodes; first++)
        {
            if (seen[first])
                continue;
            List<int> part = [first];
            seen[first] = true;
            for (int i = 0; i < part.Count; i++)
            {
                int start = links.ColumnPointers[part[i]], end = links.ColumnPointers[part[i] + 1];
                foreach (int other in links.RowIndices.AsSpan(start..end))
                {
                    if (!seen[other])
                        part.Add(other);
                    seen[other] = true;
                }
            }
            part.Sort();
            parts.Add([.. part]);
        }
        return [.. parts];
    }

    /// <summary>For each node, the lowest node that it coincides with, which may be itself.</summary>
    private static int[] LowestTwins(double[] points)
    {
        int[] order = [.. Enumerable.Range(0, points.Length / 3)];
        int[] twin = [.. order];
        // Sorted along one direction, coincident nodes fall into one run, and only the nodes of a run are compared.
        double[] along = Array.ConvertAll(order, node => Point3.At(points, node).Oblique);
        Array.Sort(along, order);
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            while (end < order.Length && along[end] - along[end - 1] <= Coincident)
                end++;
            Array.Sort(order, start, end - start);
            for (int i = start + 1; i < end; i++)
            {
                for (int j = start; j < i && twin[order[i]] == order[i]; j++)
                {
                    if ((Point3.At(points, order[i]) - Point3.At(points, order[j])).Length <= Coincident)
                        twin[order[i]] = twin[order[j]];
                }
            }
        }
        return twin;
    }

    private void LendRowsToUnusedNodes(double[] points)
    {
        var tree = new KdTree(Mesh.Points, 3);
        var nearest = new (double Squared, int Index)[Math.Min(Candidates, Mesh.Nodes)];
        foreach (int node in UnusedNodes)
        {
            // Rounding, which changes with the unit, must not choose among equally near nodes.
            tree.Find(points.AsSpan(3 * node, 3), nearest);
            double reach = (1 + Tied) * nearest[0].Squared;
            Rows[node] = nearest.Where(found => found.Squared <= reach).Min(found => found.Index);
        }
    }
}
