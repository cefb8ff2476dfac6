using Eso.Formats.NetCdf;
using Eso.Formats.OpenFoam;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Reads a mesh in the format that the file's extension names. Nodes keep the file's order.</summary>
internal static class MeshFile
{
    private static readonly Dictionary<string, Reader> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".stl"] = StlReader.Read,
        [".obj"] = ObjReader.Read,
        [".ply"] = PlyReader.Read,
        [".off"] = OffReader.Read,
        [FoamCase.Extension] = (path, _) => FoamCase.ReadMesh(path),
    };

    private delegate Mesh Reader(string path, byte[] bytes);

    public static bool HasKnownExtension(string path) => ReaderOf(path) is not null;

    public static Mesh Read(string path)
    {
        // The file that names a case is empty, or absent.
        if (FoamCase.IsNamedBy(path))
            return Readers[FoamCase.Extension](path, []);
        if (NodeTable.IsNamedBy(path))
            return NodeTable.ReadMesh(path);
        using var stream = InputFile.Open(path);
        if (NetCdfMesh.HasExtension(path))
            return InputFile.Guard(path, () => NetCdfMesh.Read(path, stream));
        return ReaderOf(path) is { } read
            ? InputFile.Guard(path, () => read(stream))
            : throw new InputException(
                $"{path} does not have the extension of a mesh file. "
                + $"Use {string.Join(", ", DatasetFormats.Extensions.Union(Readers.Keys))}.");
    }

    public static byte[] Contents(string path, Stream stream)
    {
        if (stream.Length > Array.MaxLength)
        {
            throw new InputException(
                $"{path} is larger than 2 GB, the limit for a mesh file. Save fewer fields in it, or compress it.");
        }
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        if (!TextFile.ToUtf8(bytes).AsSpan().ContainsAnyExcept(" \t\r\n"u8))
            throw TextFile.Blank(path);
        bool isZipOrGzip = bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0x1f, 0x8b, 8, ..];
        return isZipOrGzip ? throw NotA(path, bytes, "a mesh") : bytes;
    }

    public static InputException NotA(string path, byte[] bytes, string format) =>
        InputFile.NotA(path, new MemoryStream(bytes), format);

    private static Func<Stream, Mesh>? ReaderOf(string path)
    {
        if (DatasetFormats.OpenerOf(path) is { } open)
            return stream => open(path, stream).Mesh();
        return Readers.TryGetValue(Path.GetExtension(path), out var read)
            ? stream => read(path, Contents(path, stream))
            : null;
    }
}
