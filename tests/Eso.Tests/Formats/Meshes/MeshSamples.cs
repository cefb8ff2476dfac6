using System.IO.Compression;
using System.Text;
using K4os.Compression.LZ4;

namespace Eso.Tests.Formats.Meshes;

/// <summary>One rectangle of two triangles, in every format and encoding.</summary>
internal static class MeshSamples
{
    public static readonly double[] Points = [0, 0, 0, 2.5, 0, 0, 2.5, 1, 0, 0, 1, 0];
    public static readonly int[] Triangles = [0, 1, 2, 0, 2, 3];

    private const string Rows = "0 0 0\n2.5 0 0\n2.5 1 0\n0 1 0\n", Faces = "3 0 1 2\n3 0 2 3\n";
    private const string Ply = " 1.0\nelement vertex 4\nproperty double x\nproperty double y\nproperty double z\n" +
        "element face 2\nproperty list int int vertex_indices\nend_header\n";
    public const string Vtk = "# vtk DataFile Version 4.2\ntitle\nASCII\nDATASET ";

    public static readonly Dictionary<string, string> Text = new()
    {
        ["a.off"] = $"OFF\n# note\n4 2 0\n{Rows}{Faces}",
        ["a.obj"] = "v 0 0 0\nv 2.5 0 0\nv 2.5 1 0\nv 0 1 0 # note\nf 1/1 2//1 \\\n3\nf -4 -2 -1\n",
        ["a.ply"] = $"ply\nformat ascii{Ply}{Rows}{Faces}",
        ["a.stl"] = "solid a\n" +
            "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2.5 0 0\nvertex 2.5 1 0\nendloop\nendfacet\n" +
            "facet normal 0 0 1\nouter loop\nvertex -0.0 0 0\nvertex 2.5 1 0\nvertex 0 1 0\nendloop\nendfacet\n" +
            "endsolid a\n",
        ["2.msh"] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
            "$Nodes\n4\n9 0 0 0\n5 2.5 0 0\n7 2.5 1 0\n1 0 1 0\n$EndNodes\n" +
            "$Elements\n2\n1 2 1 0 9 5 7\n2 2 0 9 7 1\n$EndElements\n",
        ["4.msh"] = $"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 4 1 9\n2 1 0 4\n9\n5\n7\n1\n{Rows}$EndNodes\n" +
            "$Elements\n1 2 1 2\n2 1 2 2\n1 9 5 7\n2 9 7 1\n$EndElements\n",
        ["4.vtk"] = $"{Vtk}POLYDATA\nPOINTS 4 float\n{Rows}POLYGONS 2 8\n{Faces}",
        ["5.vtk"] = $"{Vtk}UNSTRUCTURED_GRID\nPOINTS 4 float\n{Rows}CELLS 3 6\nOFFSETS vtktypeint64\n0 3 6\n" +
            "CONNECTIVITY vtktypeint64\n0 1 2 0 2 3\nCELL_TYPES 2\n5 5\n",
    };

    public static readonly Dictionary<string, byte[]> All = Build();

    private static Dictionary<string, byte[]> Build()
    {
        var all = Text.ToDictionary(file => file.Key, file => Encoding.UTF8.GetBytes(file.Value));
        int[] faces = [3, 0, 1, 2, 3, 0, 2, 3];
        IEnumerable<float> Position(int node) => Points[(3 * node)..(3 * node + 3)].Select(x => (float)x);
        float[] Facet(int i) => [0, 0, 1, .. Triangles[i..(i + 3)].SelectMany(Position)];
        all["b.STL"] = Pack(false, "solid".PadRight(80), 2, Facet(0), "\0\0", Facet(3), "\0\0");
        all["b.vtk"] = Pack(true, Vtk.Replace("ASCII", "BINARY"),
            "POLYDATA\nPOINTS 4 double\n", Points, "\nPOLYGONS 2 8\n", faces);
        foreach (bool big in new[] { false, true })
        {
            all[$"{big}.ply"] = Pack(big, $"ply\nformat binary_{(big ? "big" : "little")}_endian{Ply}", Points, faces);
            all[$"{big}2.msh"] = Pack(big,
                "$MeshFormat\n2.2 1 8\n", 1, "\n$EndMeshFormat\n",
                "$Nodes\n4\n", 9, Points[..3], 5, Points[3..6], 7, Points[6..9], 1, Points[9..], "\n$EndNodes\n",
                "$Elements\n2\n", 2, 2, 0, 1, 9, 5, 7, 2, 9, 7, 1, "\n$EndElements\n");
            all[$"{big}4.msh"] = Pack(big,
                "$MeshFormat\n4.1 1 8\n", 1, "\n$EndMeshFormat\n",
                "$Nodes\n", 1L, 4L, 1L, 9L, 2, 1, 0, 4L, 9L, 5L, 7L, 1L, Points, "\n$EndNodes\n",
                "$Elements\n", 1L, 2L, 1L, 2L, 2, 1, 2, 2L, 1L, 9L, 5L, 7L, 2L, 9L, 7L, 1L, "\n$EndElements\n");
            foreach (string packer in new[] { "", "ZLib", "LZ4" })
            {
                foreach (string place in new[] { "inline", "raw", "base64" })
                    all[$"{big}{packer}{place}.vtu"] = Vtu(big, packer, place);
            }
        }
        return all;
    }

    private static byte[] Vtu(bool big, string packer, string place)
    {
        string appended = "";
        string Array(string attributes, object values)
        {
            byte[] data = Pack(big, values);
            byte[][] blocks = packer == "" ? [data] : [.. data.Chunk(24).Select(block => Compress(packer, block))];
            int[] sizes = packer == ""
                ? [data.Length]
                : [blocks.Length, 24, data.Length % 24, .. blocks.Select(block => block.Length)];
            object header = big ? sizes : sizes.Select(n => (long)n).ToArray();
            byte[][] parts = [Pack(big, header), Pack(big, blocks.Cast<object>().ToArray())];
            string text = string.Concat(
                parts.Select(part => place == "raw" ? Encoding.Latin1.GetString(part) : Convert.ToBase64String(part)));
            appended += text;
            return place == "inline" ? $"<DataArray {attributes} format='binary'>\n{text}\n</DataArray>"
                : $"<DataArray {attributes} format='appended' offset='{appended.Length - text.Length}'/>";
        }
        return Pack(big, $"<VTKFile byte_order='{(big ? "Big" : "Little")}Endian' header_type='UInt{(big ? 32 : 64)}'",
            packer == "" ? "" : $" compressor='vtk{packer}DataCompressor'",
            "><UnstructuredGrid><Piece NumberOfPoints='4' NumberOfCells='2'><Points>",
            Array("type='Float64' NumberOfComponents='3'", Points), "</Points><Cells>",
            Array("type='Int32' Name='connectivity'", Triangles),
            Array("type='Int32' Name='offsets'", new[] { 3, 6 }), Array("type='Int32' Name='types'", new[] { 5, 5 }),
            "</Cells></Piece></UnstructuredGrid>",
            place == "inline" ? "" : $"<AppendedData encoding='{place}'>\n_{appended}\n</AppendedData>", "</VTKFile>");
    }

    private static byte[] Compress(string packer, byte[] block)
    {
        byte[] room = new byte[256];
        if (packer == "LZ4")
            return room[..LZ4Codec.Encode(block, room)];
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
            zlib.Write(block);
        return packed.ToArray();
    }

    private static byte[] Pack(bool big, params object[] parts) => [.. parts.SelectMany(part => part switch
    {
        string text => Encoding.Latin1.GetBytes(text),
        byte[] bytes => bytes,
        Array items => Pack(big, [.. items.Cast<object>()]),
        int n => Ordered(big, BitConverter.GetBytes(n)),
        long n => Ordered(big, BitConverter.GetBytes(n)),
        float x => Ordered(big, BitConverter.GetBytes(x)),
        _ => Ordered(big, BitConverter.GetBytes((double)part)),
    })];

    private static byte[] Ordered(bool big, byte[] bytes) => big ? [.. Enumerable.Reverse(bytes)] : bytes;
}
