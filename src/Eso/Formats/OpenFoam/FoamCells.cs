using Eso.Geometry;

namespace Eso.Formats.OpenFoam;

/// <summary>Rebuilds cells from the faces between them. A face's normal points out of its owner.</summary>
internal static class FoamCells
{
    /// <summary>Faults are InvalidDataExceptions.</summary>
    public static Mesh Build(string name, double[] points, FoamMesh files)
    {
        int[][] faces = files.Faces();
        var (owner, neighbour, count) = files.Sides();
        Check(points, faces, owner.Length);

        List<int[]>[] cells = [.. Enumerable.Range(0, count).Select(_ => new List<int[]>())];
        for (int face = 0; face < faces.Length; face++)
        {
            cells[owner[face]].Add(faces[face]);
            if (face < neighbour.Length)
                cells[neighbour[face]].Add(Reversed(faces[face]));
        }
        var blocks = cells.Select((sides, place) => CellOf(place, Outward(place, points, sides)))
            .GroupBy(cell => (cell.Kind, cell.Nodes.Length))
            .ToList();
        int[] order = [.. blocks.SelectMany(block => block).Select(cell => cell.Place)];
        return new Mesh(name, points, [.. blocks.Select(block => BlockOf([.. block]))])
        {
            CellOrder = order.SequenceEqual(Enumerable.Range(0, count)) ? null : order,
        };
    }

    private static void Check(double[] points, int[][] faces, int owners)
    {
        if (faces.Length != owners || owners == 0)
            throw new InvalidDataException($"its mesh has {faces.Length} faces and {owners} owners of faces");
        int nodes = points.Length / 3;
        int highest = faces.Max(face => face.Max());
        if (highest >= nodes)
            throw new InvalidDataException($"a face of its mesh uses point {highest}, but there are only {nodes}");
        int bad = Array.FindIndex(points, x => !double.IsFinite(x));
        if (bad >= 0)
            throw new InvalidDataException($"point {bad / 3} of its mesh has the coordinate {points[bad]}");
    }

    private static CellBlock BlockOf(Cell[] cells) =>
        new(cells[0].Kind, cells[0].Nodes.Length, [.. cells.SelectMany(cell => cell.Nodes)])
        {
            Faces = cells[0].Faces is null ? null : Array.ConvertAll(cells, cell => cell.Faces!),
        };

    private static int[] Reversed(int[] face)
    {
        int[] reversed = [.. face];
        reversed.AsSpan(1).Reverse();
        return reversed;
    }

    /// <summary>Checks that the faces close the cell, and turns them if they enclose a negative volume.</summary>
    private static List<int[]> Outward(int place, double[] points, List<int[]> faces)
    {
        // Around a closed cell, each edge is walked as often forwards as backwards.
        List<long> forwards = [], backwards = [];
        double volume = 0;
        foreach (int[] face in faces)
        {
            Point3 Offset(int node) => Point3.At(points, node) - Point3.At(points, faces[0][0]);
            for (int i = 0; i < face.Length; i++)
            {
                int from = face[i], to = face[(i + 1) % face.Length];
                forwards.Add(((long)from << 32) + to);
                backwards.Add(((long)to << 32) + from);
                volume += Offset(from).Cross(Offset(to)).Dot(Offset(face[0]));
            }
        }
        forwards.Sort();
        backwards.Sort();
        if (faces.Count < 3 || !forwards.SequenceEqual(backwards))
            throw new InvalidDataException($"the faces of cell {place} (counting from 0) do not close it");
        return volume < 0 ? faces.ConvertAll(Reversed) : faces;
    }

    private static Cell CellOf(int place, List<int[]> faces)
    {
        int[] nodes = [.. faces.SelectMany(face => face).Distinct()];
        int[][] triangles = [.. faces.Where(face => face.Length == 3)];
        int[][] quads = [.. faces.Where(face => face.Length == 4)];
        int[] Cone(int[] bottom) => [.. bottom, .. nodes.Except(bottom)];
        int[] Prism(int[] bottom) => [.. bottom, .. bottom.Select(node => Above(node, bottom, faces))];

        // In VTK, the normal of the first face points into the cell, except in a wedge.
        (CellKind kind, int[] corners) = (nodes.Length, faces.Count, triangles.Length, quads.Length) switch
        {
            (4, 4, 4, 0) => (CellKind.Tetrahedron, Cone(Reversed(triangles[0]))),
            (5, 5, 4, 1) => (CellKind.Pyramid, Cone(Reversed(quads[0]))),
            (6, 5, 2, 3) => (CellKind.Wedge, Prism(triangles[0])),
            (8, 6, 0, 6) => (CellKind.Hexahedron, Prism(Reversed(quads[0]))),
            _ => (CellKind.Polyhedron, []),
        };
        if (corners.Length == nodes.Length && !nodes.Except(corners).Any())
            return new(place, kind, corners, null);
        var places = nodes.Index().ToDictionary(node => node.Item, node => node.Index);
        int[][] local = [.. faces.Select(face => Array.ConvertAll(face, node => places[node]))];
        return new(place, CellKind.Polyhedron, nodes, local);
    }

    /// <summary>The other end of the edge that leaves the bottom at this node; -1 unless there is just one.</summary>
    private static int Above(int node, int[] bottom, List<int[]> faces)
    {
        int found = -1, edges = 0;
        foreach (int[] face in faces)
        {
            int at = Array.IndexOf(face, node);
            int next = face[(at + 1) % face.Length];
            if (at < 0 || bottom.Contains(next))
                continue;
            found = next;
            edges++;
        }
        return edges == 1 ? found : -1;
    }

    private sealed record Cell(int Place, CellKind Kind, int[] Nodes, int[][]? Faces);
}
