using System.IO.Compression;
using System.Text;

namespace Eso.Tests.Formats.OpenFoam;

/// <summary>Writes a case of six cells, of every kind, in any of OpenFOAM's encodings.</summary>
/// <param name="arch">Null for text.</param>
internal sealed class SmallCase(string? arch = null, bool packed = false) : IDisposable
{
    // A cube, a pyramid on it, a second cube with a split side, a wedge on that, and two tetrahedra on the pyramid.
    public static readonly double[] Points =
    [
        0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0.5, 0.5, 2,
        2, 0, 0, 2, 1, 0, 2, 0, 1, 2, 1, 1, 2, 0, 2, 2, 1, 2, 0.5, -1, 1, 2, 0.5, 0.5, -1, 0.5, 1,
    ];

    public static readonly double[] Volumes = [1, 1 / 3.0, 1, 0.5, 1 / 6.0, 1 / 6.0];

    private static readonly (int[] Nodes, int Owner)[] Faces =
    [
        ([4, 5, 6, 7], 0), ([1, 2, 6, 5], 0), ([4, 5, 8], 1), ([5, 11, 12, 6], 2), ([7, 4, 8], 1),
        ([0, 3, 2, 1], 0), ([0, 1, 5, 4], 0), ([2, 3, 7, 6], 0), ([3, 0, 4, 7], 0),
        ([5, 6, 8], 1), ([6, 7, 8], 1),
        ([1, 2, 10, 9], 2), ([1, 9, 11, 5], 2), ([10, 2, 6, 12], 2),
        ([9, 10, 16], 2), ([10, 12, 16], 2), ([12, 11, 16], 2), ([11, 9, 16], 2),
        ([5, 11, 13], 3), ([6, 14, 12], 3), ([11, 12, 14, 13], 3), ([5, 13, 14, 6], 3),
        ([4, 5, 15], 4), ([5, 8, 15], 4), ([8, 4, 15], 4),
        ([7, 4, 17], 5), ([4, 8, 17], 5), ([8, 7, 17], 5),
    ];

    private readonly TempFolder folder = new();

    public string Path => this["case.foam"];

    public string this[string name] => folder[name];

    public void Dispose() => folder.Dispose();

    public SmallCase WithMesh()
    {
        const string mesh = "constant/polyMesh/";
        Write(mesh + "points", "vectorField", Numbers(Points, 3));
        Write(mesh + "owner", "labelList", Labels([.. Faces.Select(face => face.Owner)]), "note \"nCells:6 \";");
        Write(mesh + "neighbour", "labelList", Labels(1, 2, 4, 3, 5));
        int[] starts = [.. Enumerable.Range(0, Faces.Length + 1).Select(n => Faces[..n].Sum(f => f.Nodes.Length))];
        if (arch is null)
            Write(mesh + "faces", "faceList", $"{Faces.Length}({string.Concat(Faces.Select(f => Labels(f.Nodes)))})");
        else
            Write(mesh + "faces", "faceCompactList", Labels(starts) + Labels([.. Faces.SelectMany(f => f.Nodes)]));
        return this;
    }

    /// <summary>A processor's folder, with as much of a mesh as its fields need.</summary>
    public void Processor(int number, int[] cells, int[] nodes)
    {
        string mesh = $"processor{number}/constant/polyMesh/";
        Write(mesh + "owner", "labelList", Labels([.. Enumerable.Range(0, cells.Length)]));
        Write(mesh + "neighbour", "labelList", Labels());
        Write(mesh + "cellProcAddressing", "labelList", Labels(cells));
        Write(mesh + "pointProcAddressing", "labelList", Labels(nodes));
    }

    public void Field(string name, string type, int components, params double[] values)
    {
        string list = $"List<{char.ToLowerInvariant(type[0])}{type[1..]}> {Numbers(values, components)}";
        Write(name, $"vol{type}Field", $"dimensions [0 0 0];\ninternalField nonuniform {list};\nboundaryField {{ }}");
    }

    /// <summary>Each character of the body is one byte.</summary>
    public void Write(string name, string kind, string body, string more = "")
    {
        string format = arch is null ? "format ascii;" : $"format binary; arch \"{arch}\";";
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(this[name]));
        using Stream file = File.Create(this[name] + (packed ? ".gz" : ""));
        using var stream = packed ? new GZipStream(file, CompressionLevel.Optimal) : file;
        stream.Write(Encoding.Latin1.GetBytes($"/* a */ FoamFile {{ {format} class {kind}; {more} }} // b\n{body}\n"));
    }

    public string Numbers(double[] values, int components)
    {
        string Text(double[] tuple) => components == 1 ? $"{tuple[0]}" : $"({string.Join(' ', tuple)})";
        byte[] Bytes(double x) => Has("scalar=32") ? BitConverter.GetBytes((float)x) : BitConverter.GetBytes(x);
        string items = arch is null ? string.Join('\n', values.Chunk(components).Select(Text)) : Raw(values, Bytes);
        return $"{values.Length / components}\n({items})";
    }

    private string Labels(params int[] labels)
    {
        byte[] Bytes(int label) => Has("label=64") ? BitConverter.GetBytes((long)label) : BitConverter.GetBytes(label);
        return $"{labels.Length}({(arch is null ? string.Join(' ', labels) : Raw(labels, Bytes))})\n";
    }

    private bool Has(string part) => arch!.Contains(part);

    private string Raw<T>(T[] values, Func<T, byte[]> bytes)
    {
        bool swap = Has("MSB") == BitConverter.IsLittleEndian;
        return Encoding.Latin1.GetString([.. values.Select(bytes).SelectMany(b => swap ? Enumerable.Reverse(b) : b)]);
    }
}
