namespace Eso.Formats.Meshes;

/// <summary>VTK's three ways to list the faces of polyhedra. See <see cref="VtkCells.FacesOf"/>.</summary>
internal static class VtkPolyhedra
{
    /// <summary>Before VTK 9.4: each polyhedron's faces end at its entry in faceoffsets.</summary>
    public static Func<int, int[][]> OfStream(int[] faces, int[] faceOffsets)
    {
        int start = 0;
        return cell =>
        {
            var own = Part(faces, start, faceOffsets[cell]);
            start += own.Length;
            return Faces(own);
        };
    }

    /// <summary>From VTK 9.4: the faces are listed as cells are, and each polyhedron lists their numbers.</summary>
    public static Func<int, int[][]> OfTables(int[] faceEnds, int[] faceNodes, int[] cellEnds, int[] cellFaces)
    {
        // A face has two sides, so the cells' faces cannot outgrow the file.
        var uses = new byte[faceEnds.Length];
        if (!faceEnds.Prepend(0).Zip(faceEnds).All(face => face.First <= face.Second))
            throw Misfit();
        int[] Face(int face) => face >= 0 && face < faceEnds.Length && ++uses[face] <= 2
            ? Part(faceNodes, face == 0 ? 0 : faceEnds[face - 1], faceEnds[face]).ToArray()
            : throw Misfit();
        return cell =>
            Array.ConvertAll(Part(cellFaces, cell == 0 ? 0 : cellEnds[cell - 1], cellEnds[cell]).ToArray(), Face);
    }

    /// <summary>In a legacy file, a polyhedron's faces stand in the place of its nodes.</summary>
    public static VtkCells Unpack(VtkCells cells)
    {
        byte[] types = cells.Types ?? [];
        if (types.Length != cells.Ends.Length || !types.Contains((byte)CellType.VtkPolyhedron))
            return cells;
        var faces = new int[types.Length][][];
        int[] ends = new int[types.Length];
        List<int> nodes = [];
        for (int cell = 0; cell < types.Length; cell++)
        {
            var listed = Part(cells.Nodes, cell == 0 ? 0 : cells.Ends[cell - 1], cells.Ends[cell]);
            if (types[cell] == CellType.VtkPolyhedron)
            {
                faces[cell] = Faces(listed);
                listed = faces[cell].SelectMany(face => face).Distinct().Order().ToArray();
            }
            nodes.AddRange(listed);
            ends[cell] = nodes.Count;
        }
        return cells with { Ends = ends, Nodes = [.. nodes], FacesOf = cell => faces[cell] };
    }

    /// <summary>The number of faces, then each face's length and corners.</summary>
    private static int[][] Faces(ReadOnlySpan<int> stream)
    {
        if (stream.IsEmpty || stream[0] < 0 || stream[0] >= stream.Length)
            throw Misfit();
        var faces = new int[stream[0]][];
        stream = stream[1..];
        for (int face = 0; face < faces.Length; face++)
        {
            if (stream.IsEmpty)
                throw Misfit();
            faces[face] = Part(stream, 1, 1L + stream[0]).ToArray();
            stream = stream[(1 + stream[0])..];
        }
        return stream.IsEmpty ? faces : throw Misfit();
    }

    private static ReadOnlySpan<int> Part(ReadOnlySpan<int> all, int start, long end) =>
        start >= 0 && start <= end && end <= all.Length ? all[start..(int)end] : throw Misfit();

    private static InvalidDataException Misfit() => new("the faces of a polyhedron do not match their counts");
}
