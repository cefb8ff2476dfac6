namespace Eso.Geometry;

/// <summary>A cell that only its faces describe. See <see cref="CellBlock.Faces"/>.</summary>
internal static class PolyhedralCell
{
    /// <summary>A piece is flat below this share of the mean piece: six digits in a file leave slivers.</summary>
    private const double Flat = 0.01;

    /// <summary>The faces in the mesh's node numbers, for the cell whose nodes start at the given place.</summary>
    public static int[][] FaceNodes(int[] nodes, int first, int[][] faces) =>
        Array.ConvertAll(faces, face => Array.ConvertAll(face, corner => nodes[first + corner]));

    /// <summary>The number of faces, then each face's length and corners, as VTK lists them.</summary>
    public static IEnumerable<int> Flatten(int[][] faces) =>
        faces.SelectMany(face => face.Prepend(face.Length)).Prepend(faces.Length);

    /// <summary>
    /// Cuts the cell into a cone from one of its nodes over the triangles of its faces. The cone fills the cell once
    /// only if no triangle faces the apex, so the apex is the node with the least overlap, then with the most pieces.
    /// </summary>
    public static void Split(double[] points, ReadOnlySpan<int> cell, int[][] faces, List<int> pieces)
    {
        int[] nodes = cell.ToArray();
        List<int> corners = [];
        foreach (int[] face in FaceNodes(nodes, 0, faces))
            Simplices.ClipEars(points, face, corners);
        int[][] triangles = [.. corners.Chunk(3)];
        double flat = Flat * Math.Abs(triangles.Average(triangle => Volume(points, nodes[0], triangle)));

        (double Overlap, int Flats, int Node) Cost(int node)
        {
            double[] volumes = Array.ConvertAll(triangles, triangle => Volume(points, node, triangle));
            double overlap = -volumes.Where(volume => volume < -flat).Sum();
            return (overlap, volumes.Count(volume => Math.Abs(volume) <= flat), node);
        }
        int apex = nodes.Min(Cost).Node;

        int before = pieces.Count;
        foreach (int[] triangle in triangles.Where(triangle => Math.Abs(Volume(points, apex, triangle)) > flat))
            pieces.AddRange(apex, triangle[0], triangle[1], triangle[2]);
        // A cell that has collapsed altogether stays, so that it can be named.
        if (pieces.Count == before)
            pieces.AddRange(apex, corners[0], corners[1], corners[2]);
    }

    private static double Volume(double[] points, int apex, int[] triangle)
    {
        Point3 Edge(int corner) => Point3.At(points, triangle[corner]) - Point3.At(points, apex);
        return Edge(0).Cross(Edge(1)).Dot(Edge(2)) / 6;
    }
}
