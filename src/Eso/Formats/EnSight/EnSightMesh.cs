using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.EnSight;

/// <summary>Makes one mesh of the parts that are kept.</summary>
internal sealed class EnSightMesh(string path, double[] points)
{
    private readonly MeshBuilder builder = new(path, points) { FirstNode = 1 };

    /// <summary>The faces of the polyhedra, by their number of nodes.</summary>
    private readonly Dictionary<int, List<int[][]>> faces = [];

    public static Mesh Of(string path, EnSightGeometry geometry) => new EnSightMesh(path, geometry.Points).Of(geometry);

    private Mesh Of(EnSightGeometry geometry)
    {
        int first = 0;
        foreach (var part in geometry.Kept)
        {
            builder.Piece = (first, part.Nodes);
            foreach (var block in part.Blocks.Where(block => block.CellCount > 0))
                Add(part, block, Array.ConvertAll(block.Nodes, node => node - 1));
            first += part.Nodes;
        }
        var mesh = builder.Build();
        CellBlock WithFaces(CellBlock block) =>
            block.Kind == CellKind.Polyhedron ? block with { Faces = [.. faces[block.NodesPerCell]] } : block;
        return mesh with { Cells = [.. mesh.Cells.Select(WithFaces)] };
    }

    private void Add(EnSightPart part, EnSightBlock block, double[] nodes)
    {
        int at = 0, face = 0;
        ArraySegment<double> Take(int size) => new(nodes, (at += size) - size, size);
        for (int cell = 0; cell < block.CellCount; cell++)
        {
            if (block.Kind == CellKind.Polyhedron)
            {
                int[] sizes = block.Sizes[face..(face += block.FaceCounts[cell])];
                AddPolyhedron(part, Array.ConvertAll(sizes, Take));
            }
            else if (block.Kind == CellKind.Polygon)
            {
                builder.AddFace(Take(block.Sizes[cell]));
            }
            else
            {
                int size = nodes.Length / block.Count;
                builder.Add(block.Kind, nodes.AsSpan((block.Kept?[cell] ?? cell) * size, size));
            }
        }
    }

    private void AddPolyhedron(EnSightPart part, ArraySegment<double>[] given)
    {
        OrderedDictionary<double, int> places = [];
        int Place(double node) => places.TryAdd(node, places.Count) ? places.Count - 1 : places[node];
        int[][] local = Array.ConvertAll(given, face => face.Select(Place).ToArray());
        double[] nodes = [.. places.Keys];
        builder.Add(CellKind.Polyhedron, nodes);
        OutwardFaces.Turn(local, Array.ConvertAll(nodes, node => Point3.At(part.Points, (int)node)));
        faces.TryAdd(nodes.Length, []);
        faces[nodes.Length].Add(local);
    }
}
