using Eso.Formats;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>A mesh as the two arrays that --nodes and --cells take.</summary>
internal static class MeshVariables
{
    /// <summary>[N, 2] if every z is 0, else [N, 3].</summary>
    public static NamedArray Nodes(string name, Mesh mesh)
    {
        var isPlane = Enumerable.Range(0, mesh.Nodes).All(node => mesh.Points[3 * node + 2] == 0);
        var width = isPlane ? 2 : 3;
        double[] coordinates = [.. mesh.Points.Where((_, i) => i % 3 < width)];
        return new NamedArray(name, new NdArray([mesh.Nodes, width], coordinates), StoredType.Float64);
    }

    /// <summary>Triangles [E, 3] or right-handed tetrahedra [E, 4], counted from 0.</summary>
    public static NamedArray Cells(string name, Mesh mesh)
    {
        var simplices = Simplices.Of(mesh);
        var nodes = simplices.Nodes;
        for (var first = 0; simplices.Corners == 4 && first < nodes.Length; first += 4)
        {
            Point3 Edge(int to) => Point3.At(mesh.Points, nodes[first + to]) - Point3.At(mesh.Points, nodes[first]);
            if (Edge(1).Cross(Edge(2)).Dot(Edge(3)) < 0)
                Array.Reverse(nodes, first + 2, 2);
        }
        return new NamedArray(name, new NdArray([simplices.Count, simplices.Corners], [.. nodes]), StoredType.Int32);
    }
}
