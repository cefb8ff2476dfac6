using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Wavefront OBJ: vertices, faces, lines and points. Texture and normal indices do not split a vertex.
/// </summary>
internal static class ObjReader
{
    private static readonly HashSet<string> Ignored =
    [
        "VT", "VN", "VP", "G", "O", "S", "MG", "MTLLIB", "USEMTL", "MAPLIB", "USEMAP", "LOD", "BEVEL",
        "C_INTERP", "D_INTERP",
    ];

    public static Mesh Read(string path, byte[] bytes)
    {
        var text = new Scanner(path, TextFile.ToUtf8(bytes));
        List<double> points = [];
        List<(string Keyword, double[] Nodes)> cells = [];
        for (; !text.AtEnd; text.Line())
        {
            var word = text.Word();
            string keyword = TextFile.Decode(word).ToUpperInvariant();
            if (keyword == "V")
                points.AddRange(Position(text));
            else if (keyword is "F" or "L" or "P")
                cells.Add((keyword, Corners(text, points.Count / 3)));
            else if (!Ignored.Contains(keyword))
                throw text.Unexpected(word, "a statement of a polygonal OBJ mesh, such as v or f");
            if (keyword == "F" && cells[^1].Nodes.Length < 3 && text.Rest.IsEmpty)
                throw new EndOfStreamException();
        }

        var mesh = new MeshBuilder(path, [.. points]) { FirstNode = 1 };
        foreach (var (keyword, nodes) in cells)
        {
            // Each point, and each segment of a line, is a cell of its own.
            int size = keyword switch { "F" => nodes.Length, "L" => 2, _ => 1 };
            if (keyword == "L" && nodes.Length < size)
                throw new InvalidDataException("one of its lines has fewer than two vertices");
            for (int i = 0; i + size <= nodes.Length; i++)
                mesh.AddFace(nodes.AsSpan(i, size));
        }
        return mesh.Build();
    }

    private static double[] Position(Scanner text)
    {
        double[] position = [text.NumberOnLine(), text.NumberOnLine(), text.NumberOnLine()];

        // A weight or a colour may follow. Passing over anything else could lose a vertex, and renumber all later ones.
        while (!text.AtLineEnd)
            text.Number();
        return position;
    }

    /// <summary>
    /// Each is vertex/texture/normal. A negative vertex counts back from the latest, and a backslash continues the
    /// line.
    /// </summary>
    private static double[] Corners(Scanner text, int nodesSoFar)
    {
        List<double> nodes = [];
        while (!text.AtLineEnd)
        {
            var word = text.Word();
            bool continued = word.EndsWith("\\"u8);
            word = word.TrimEnd((byte)'\\');
            if (word.Length > 0)
            {
                int slash = word.IndexOf((byte)'/');
                double node = text.Number(slash < 0 ? word : word[..slash]);
                nodes.Add(node < 0 ? nodesSoFar + node : node - 1);
            }
            if (continued)
                text.Line();
        }
        return [.. nodes];
    }
}
