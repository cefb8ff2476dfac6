using System.Runtime.CompilerServices;
using Eso.Data;
using Eso.Geometry;

namespace Eso.Predictors;

/// <summary>Neighbours for a predictor that has no basis of its own to find them by.</summary>
internal static class NearestNodes
{
    private const int Count = 8;

    private static readonly ConditionalWeakTable<Mesh, Neighbours> Known = [];

    /// <summary>Null where the nodes have no places.</summary>
    public static Neighbours? Of(Domain domain, bool periodic) => domain switch
    {
        { Grid: { } grid } => (grid with { Periodic = periodic }).NextNodes(),
        { Mesh: { Nodes: > 1 } mesh } => Known.GetValue(mesh, Find),
        _ => null,
    };

    private static Neighbours Find(Mesh mesh)
    {
        var tree = new KdTree(mesh.Points, 3);
        var nearest = new (double Squared, int Index)[Math.Min(Count, mesh.Nodes - 1)];
        var table = new int[mesh.Nodes * nearest.Length];
        for (int node = 0; node < mesh.Nodes; node++)
        {
            tree.Find(mesh.Points.AsSpan(3 * node, 3), nearest, except: node);
            for (int i = 0; i < nearest.Length; i++)
                table[node * nearest.Length + i] = nearest[i].Index;
        }
        return Neighbours.OfTable(table, mesh.Nodes);
    }
}
