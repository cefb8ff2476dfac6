using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using Eso.Formats.Hdf5;

namespace Eso.Formats;

internal enum StoredType { Float32, Float64, Int32 }

internal sealed record NamedArray(string Name, NdArray Array, StoredType Type);

/// <summary>
/// Writes arrays, atomically, in the format that the file's extension names. The same arrays give the same bytes.
/// </summary>
internal static class ArrayWriter
{
    private const int ChunkElements = 1 << 14;

    private static readonly string[] Extensions = [".npy", ".npz", ".mat", ".h5", ".hdf5", ".csv"];

    /// <summary>Refuses a path whose format is unknown or cannot hold that many arrays.</summary>
    public static void CheckFormat(string path, int arrayCount)
    {
        string extension = Extension(path);
        if (!Extensions.Contains(extension))
        {
            throw new InputException(
                $"{path} does not have the extension of a format that can be written. "
                + $"Use {string.Join(", ", Extensions)}.");
        }
        if (!HoldsSeveral(path) && arrayCount != 1)
        {
            throw new InputException(
                $"{path}: a {extension} file holds one array, and there are {arrayCount} to write. Use .npz.");
        }
    }

    public static bool HoldsSeveral(string path) => Extension(path) is not (".npy" or ".csv");

    /// <summary>A name that the file's format keeps as it is, with room for a suffix.</summary>
    public static string StoredName(string path, string name) => Extension(path) switch
    {
        ".mat" => Mat5Writer.Identifier(name, room: 15),
        ".h5" or ".hdf5" => Hdf5Writer.DatasetName(name),
        _ => name,
    };

    public static void Write(string path, IReadOnlyList<NamedArray> arrays)
    {
        CheckFormat(path, arrays.Count);
        bool namesRepeat = arrays.DistinctBy(array => array.Name).Count() < arrays.Count;
        bool shapesFit = arrays.All(named => Shapes.Count(named.Array.Shape) == named.Array.Values.Length);
        if (namesRepeat || !shapesFit)
        {
            throw new ArgumentException(
                "Each array needs a name of its own, and as many values as its shape says.", nameof(arrays));
        }
        if (arrays.Any(named => named is { Array: { IsComplex: true, Shape: not [.., 2] } }
            or { Array.IsComplex: true, Type: StoredType.Int32 }))
            throw new ArgumentException("A complex array needs a last axis of 2, and a float type.", nameof(arrays));
        foreach (var array in arrays)
            CheckValues(path, array);
        AtomicFile.Write(path, Extension(path) switch
        {
            ".npy" => stream => WriteNpy(stream, arrays[0]),
            ".npz" => stream => WriteNpz(stream, arrays),
            ".mat" => stream => Mat5Writer.Write(path, stream, arrays),
            ".csv" => stream => WriteCsv(stream, arrays[0]),
            _ => stream => Hdf5Writer.Write(path, stream, arrays),
        });
    }

    /// <summary>Writes the values as <paramref name="type"/>, in this machine's byte order.</summary>
    public static void WriteValues(Stream stream, ReadOnlySpan<double> values, StoredType type)
    {
        Span<byte> chunk = new byte[Math.Min(values.Length, ChunkElements) * sizeof(float)];
        for (int count; (count = Math.Min(values.Length, ChunkElements)) > 0; values = values[count..])
        {
            if (type == StoredType.Float32)
                Narrow(values[..count], MemoryMarshal.Cast<byte, float>(chunk));
            else if (type == StoredType.Int32)
                Narrow(values[..count], MemoryMarshal.Cast<byte, int>(chunk));
            var stored = type == StoredType.Float64
                ? MemoryMarshal.AsBytes(values[..count])
                : chunk[..(count * sizeof(float))];
            stream.Write(stored);
        }
    }

    public static void Narrow<T>(ReadOnlySpan<double> values, Span<T> narrow) where T : INumberBase<T>
    {
        for (int i = 0; i < values.Length; i++)
            narrow[i] = T.CreateTruncating(values[i]);
    }

    private static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static void CheckValues(string path, NamedArray array)
    {
        if (array.Type == StoredType.Float64)
            return;
        foreach (double x in array.Array.Values)
        {
            bool isLost = array.Type == StoredType.Int32
                ? (int)x != x
                : double.IsFinite(x) && !float.IsFinite((float)x);
            if (isLost)
            {
                throw new InputException(
                    $"{path}: '{array.Name}' has the value {x}, which {array.Type} cannot hold. Check its units.");
            }
        }
    }

    private static void WriteNpz(Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var array in arrays)
        {
            var entry = archive.CreateEntry(array.Name + ".npy", CompressionLevel.NoCompression);
            entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using var member = entry.Open();
            WriteNpy(member, array);
        }
    }

    private static void WriteNpy(Stream stream, NamedArray array)
    {
        string code = array.Type switch { StoredType.Float32 => "f4", StoredType.Int32 => "i4", _ => "f8" };
        if (array.Array.IsComplex)
            code = array.Type == StoredType.Float32 ? "c8" : "c16";
        string byteOrder = BitConverter.IsLittleEndian ? "<" : ">";
        new NpyHeader(byteOrder + code, FortranOrder: false, array.Array.ShapeOfElements).Write(stream);
        WriteValues(stream, array.Array.Values, array.Type);
    }

    // A row for each index of the first axis, in the fewest digits that give the stored type's value back.
    private static void WriteCsv(Stream stream, NamedArray array)
    {
        double[] values = array.Array.Values;
        int parts = array.Array.IsComplex ? 2 : 1;
        long columns = parts * Shapes.Count(array.Array.ShapeOfElements.Skip(1));
        Span<byte> text = stackalloc byte[40];
        for (int i = 0; i < values.Length; i++)
        {
            _ = array.Type == StoredType.Float32
                ? ((float)values[i]).TryFormat(text, out int length, provider: CultureInfo.InvariantCulture)
                : values[i].TryFormat(text, out length, provider: CultureInfo.InvariantCulture);

            // Both NumPy and MATLAB read 1.5-2j.
            bool isImaginary = i % parts == 1;
            if (isImaginary && text[0] != '-')
                stream.WriteByte((byte)'+');
            if (isImaginary)
                text[length++] = (byte)'j';
            if ((i + 1) % parts == 0)
                text[length++] = (byte)((i + 1) % columns == 0 ? '\n' : ',');
            stream.Write(text[..length]);
        }
    }
}
