using System.IO.Compression;
using System.Runtime.InteropServices;

namespace Eso.Formats;

internal enum StoredType { Float32, Float64, Int32 }

internal sealed record NamedArray(string Name, NdArray Array, StoredType Type);

/// <summary>Writes arrays, atomically, in the format that the file's extension names. The same arrays give the same bytes.</summary>
internal static class ArrayWriter
{
    private const int ChunkElements = 1 << 14;

    /// <summary>Refuses a path whose format is unknown or cannot hold that many arrays.</summary>
    public static void CheckFormat(string path, int arrayCount)
    {
        if (!HasExtension(path, ".npy") && !HasExtension(path, ".npz"))
            throw new InputException($"{path} does not have the extension of a format that can be written. Use .npy or .npz.");
        if (HasExtension(path, ".npy") && arrayCount != 1)
            throw new InputException($"{path}: a .npy file holds one array, and there are {arrayCount} to write. Use .npz.");
    }

    public static void Write(string path, IReadOnlyList<NamedArray> arrays)
    {
        CheckFormat(path, arrays.Count);
        if (arrays.DistinctBy(a => a.Name).Count() < arrays.Count || arrays.Any(a => Shapes.Count(a.Array.Shape) != a.Array.Values.Length))
            throw new ArgumentException("Each array needs a name of its own, and as many values as its shape says.", nameof(arrays));
        AtomicFile.Write(path, HasExtension(path, ".npy") ? s => WriteNpy(path, s, arrays[0]) : s => WriteNpz(path, s, arrays));
    }

    private static bool HasExtension(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    private static void WriteNpz(string path, Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var array in arrays)
        {
            var entry = archive.CreateEntry(array.Name + ".npy", CompressionLevel.NoCompression);
            entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using var member = entry.Open();
            WriteNpy(path, member, array);
        }
    }

    private static void WriteNpy(string path, Stream stream, NamedArray array)
    {
        switch (array.Type)
        {
            case StoredType.Float32:
                WriteAs("f4", x => float.IsFinite((float)x) || !double.IsFinite(x) ? (float)x : throw DoesNotFit(x));
                break;
            case StoredType.Int32:
                WriteAs("i4", x => (int)x == x ? (int)x : throw DoesNotFit(x));
                break;
            default:
                WriteAs("f8", x => x);
                break;
        }

        void WriteAs<T>(string code, Func<double, T> narrow) where T : unmanaged
        {
            new NpyHeader((BitConverter.IsLittleEndian ? "<" : ">") + code, FortranOrder: false, array.Array.Shape).Write(stream);
            var chunk = new T[ChunkElements];
            for (ReadOnlySpan<double> left = array.Array.Values; left.Length > 0;)
            {
                int count = Math.Min(chunk.Length, left.Length);
                for (int i = 0; i < count; i++)
                    chunk[i] = narrow(left[i]);
                stream.Write(MemoryMarshal.AsBytes(chunk.AsSpan(0, count)));
                left = left[count..];
            }
        }

        InputException DoesNotFit(double value) =>
            new($"{path}: '{array.Name}' has the value {value}, which {array.Type} cannot hold. Check the data's units.");
    }
}
