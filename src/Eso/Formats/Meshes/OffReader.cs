using System.Text;
using System.Text.RegularExpressions;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Geomview's OFF: counts, then a line for each vertex and face. Normals and colours after the numbers are passed over.
/// </summary>
internal static partial class OffReader
{
    public static Mesh Read(string path, byte[] bytes)
    {
        var text = new Scanner(path, TextFile.ToUtf8(bytes));
        // Some exporters leave no space between the keyword and the first count.
        var header = Header().Match(text.Keyword());
        if (!header.Success)
            throw MeshFile.NotA(path, bytes, "a three-dimensional OFF mesh");
        if (text.Take("BINARY"))
            throw new InputException($"{path} is a binary OFF file, which cannot be read. Save it as text, or as PLY.");
        var joined = header.Groups[1];
        double count = joined.Success ? text.Number(Encoding.ASCII.GetBytes(joined.Value)) : text.Number();
        int nodes = text.Fit(count, bytesEach: 6);
        int faces = text.Fit(text.NumberOnLine());
        text.Line();

        double[] points = new double[3 * nodes];
        for (int i = 0; i < points.Length; i += 3)
        {
            (points[i], points[i + 1], points[i + 2]) = (text.Number(), text.NumberOnLine(), text.NumberOnLine());
            text.Line();
        }
        var mesh = new MeshBuilder(path, points);
        for (int i = 0; i < faces; i++)
        {
            double[] face = new double[text.Fit(text.Number())];
            for (int corner = 0; corner < face.Length; corner++)
                face[corner] = text.NumberOnLine();
            mesh.AddFace(face);
            text.Line();
        }
        text.ExpectEnd();
        return mesh.Build();
    }

    [GeneratedRegex("^(?:ST)?C?N?OFF([0-9]+)?$")]
    private static partial Regex Header();
}
