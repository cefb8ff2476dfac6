using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// STL lists three positions for each triangle. Equal positions become one node, numbered by first appearance.
/// </summary>
internal static class StlReader
{
    private const int HeaderBytes = 84, TriangleBytes = 50;

    public static Mesh Read(string path, byte[] bytes)
    {
        // A binary file may start with "solid" too, so its size decides; failing that, zero bytes, which text lacks.
        long triangles = -1;
        if (bytes.Length >= HeaderBytes)
            triangles = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(HeaderBytes - 4));
        var utf8 = TextFile.ToUtf8(bytes);
        bool binary = bytes.Length == HeaderBytes + triangles * TriangleBytes || utf8.AsSpan().Contains((byte)0);
        var listed = binary ? BinaryCorners(path, bytes, triangles) : TextCorners(new Scanner(path, utf8));
        var corners = CollectionsMarshal.AsSpan(listed);

        Dictionary<(double, double, double), int> numbers = [];
        List<double> points = [];
        double[] nodes = new double[corners.Length / 3];
        for (int i = 0; i < nodes.Length; i++)
        {
            var p = corners.Slice(3 * i, 3);
            ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, (p[0], p[1], p[2]), out bool seen);
            if (!seen)
            {
                number = numbers.Count - 1;
                points.AddRange(p);
            }
            nodes[i] = number;
        }
        var mesh = new MeshBuilder(path, [.. points]);
        for (int i = 0; i < nodes.Length; i += 3)
            mesh.Add(CellKind.Triangle, nodes.AsSpan(i, 3));
        return mesh.Build();
    }

    private static List<double> BinaryCorners(string path, byte[] bytes, long triangles)
    {
        long spare = bytes.Length - HeaderBytes - triangles * TriangleBytes;
        if (triangles < 0)
            throw new EndOfStreamException();
        if (spare < 0)
            throw InputFile.CutShort(path, $"as binary STL it announces {triangles} triangles in {bytes.Length} bytes");
        if (spare >= TriangleBytes && bytes.AsSpan((int)(bytes.Length - spare)).ContainsAnyExcept((byte)0))
            throw new InvalidDataException($"it holds more than the {triangles} triangles that it announces");
        List<double> corners = new(9 * (int)triangles);
        for (int i = 0; i < triangles; i++)
        {
            var triangle = bytes.AsSpan(HeaderBytes + i * TriangleBytes);
            for (int k = 3; k < 12; k++) // after the normal
                corners.Add(BinaryPrimitives.ReadSingleLittleEndian(triangle[(sizeof(float) * k)..]));
        }
        return corners;
    }

    private static List<double> TextCorners(Scanner text)
    {
        List<double> corners = [];
        while (!text.AtEnd)
        {
            text.Expect("solid");
            text.Line();
            while (text.Take("facet"))
            {
                // The normal is not needed, and for a flat triangle is often no number.
                if (text.Take("normal"))
                {
                    for (int k = 0; k < 3; k++)
                        text.Word();
                }
                text.Expect("outer");
                text.Expect("loop");
                for (int k = 0; k < 3; k++)
                {
                    text.Expect("vertex");
                    corners.AddRange([text.Number(), text.Number(), text.Number()]);
                }
                text.Expect("endloop");
                text.Expect("endfacet");
            }
            if (!text.Take("end"))
                text.Expect("endsolid");
            text.Line();
        }
        return corners;
    }
}
