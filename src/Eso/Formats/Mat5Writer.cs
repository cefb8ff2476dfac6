using System.Runtime.InteropServices;
using System.Text;

namespace Eso.Formats;

/// <summary>
/// Writes uncompressed MAT v5 files, which MATLAB and SciPy show with the arrays' own shapes. A vector becomes a
/// column.
/// </summary>
internal static class Mat5Writer
{
    private const int LongestName = 63;

    public static void Write(string path, Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        if (arrays.GroupBy(array => Identifier(array.Name)).FirstOrDefault(group => group.Count() > 1) is { } twins)
        {
            throw new InputException(
                $"{path}: MATLAB would know several of the arrays as '{twins.Key}'. Use .h5 or .npz.");
        }
        stream.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by eso".PadRight(124)));
        stream.Write(MemoryMarshal.AsBytes<ushort>([0x0100, 'M' << 8 | 'I']));
        foreach (var array in arrays)
            WriteMatrix(path, stream, array);
    }

    /// <summary>The bytes of a variable's element, after its tag. Refuses more than MATLAB can load.</summary>
    public static int ElementBytes(string path, string name, int[] shape, StoredType type, int parts = 1)
    {
        // Each after a tag: the flags, the dimensions, the name, and the real and any imaginary parts of the values.
        const int TagBytes = 8, FlagBytes = 8;
        long dimensionBytes = Padded(sizeof(int) * Math.Max(shape.Length, 2));
        long partBytes = TagBytes + Padded(ValueBytes(shape, type));
        long bytes = 3 * TagBytes + FlagBytes + dimensionBytes + Padded(name.Length) + parts * partBytes;
        return bytes <= int.MaxValue ? (int)bytes : throw new InputException(
            $"{path}: '{name}' takes {bytes} bytes, and a .mat file holds at most 2 GB for each variable. " +
            "Use .h5, which MATLAB reads with h5read, or .npy.");
    }

    private static long ValueBytes(int[] shape, StoredType type) =>
        Shapes.Count(shape) * (type == StoredType.Float64 ? 8 : 4);

    private static long Padded(long bytes) => (bytes + 7) & ~7L;

    /// <summary>MATLAB loads only names that it could use in code.</summary>
    /// <param name="room">The letters to leave for a suffix.</param>
    public static string Identifier(string name, int room = 0)
    {
        string plain = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
        plain = plain is [var first, ..] && char.IsAsciiLetter(first) ? plain : "x" + plain;
        return plain[..Math.Min(plain.Length, LongestName - room)];
    }

    private static void WriteMatrix(string path, Stream stream, NamedArray array)
    {
        // The format's codes for the types of elements, and for the classes of arrays.
        const int Int8 = 1, Int32 = 5, UInt32 = 6, Single = 7, Double = 9, Matrix = 14;
        const int DoubleClass = 6, SingleClass = 7, Int32Class = 12, ComplexFlag = 0x800;
        int[] shape = array.Array.ShapeOfElements switch { [] => [1, 1], [var n] => [n, 1], var other => other };
        int parts = array.Array.IsComplex ? 2 : 1;
        string name = Identifier(array.Name);
        var (matlabClass, storage) = array.Type switch
        {
            StoredType.Float32 => (SingleClass, Single),
            StoredType.Int32 => (Int32Class, Int32),
            _ => (DoubleClass, Double),
        };

        Integers([Matrix, ElementBytes(path, name, shape, array.Type, parts)]);
        Element(UInt32, 8, () => Integers([matlabClass | (array.Array.IsComplex ? ComplexFlag : 0), 0]));
        Element(Int32, 4 * shape.Length, () => Integers(shape));
        Element(Int8, name.Length, () => stream.Write(Encoding.ASCII.GetBytes(name)));
        int valueBytes = (int)ValueBytes(shape, array.Type);
        foreach (int part in Enumerable.Range(0, parts))
            Element(storage, valueBytes, () => WriteColumnMajor(stream, shape, array, part));

        void Integers(ReadOnlySpan<int> values) => stream.Write(MemoryMarshal.AsBytes(values));

        void Element(int type, int bytes, Action write)
        {
            Integers([type, bytes]);
            write();
            stream.Write(new byte[Padded(bytes) - bytes]);
        }
    }

    private static void WriteColumnMajor(Stream stream, int[] shape, NamedArray array, int part)
    {
        double[] values = array.Array.Values;
        int parts = array.Array.IsComplex ? 2 : 1;
        long[] strides = Shapes.Strides(shape);
        int[] index = new int[shape.Length];
        double[] chunk = new double[1 << 13];
        long source = 0;
        for (int done = 0, count; (count = Math.Min(chunk.Length, values.Length / parts - done)) > 0; done += count)
        {
            for (int i = 0; i < count; i++)
            {
                chunk[i] = values[source * parts + part];
                for (int axis = 0; axis < shape.Length; axis++)
                {
                    source += strides[axis];
                    if (++index[axis] < shape[axis])
                        break;
                    index[axis] = 0;
                    source -= shape[axis] * strides[axis];
                }
            }
            ArrayWriter.WriteValues(stream, chunk.AsSpan(0, count), array.Type);
        }
    }
}
