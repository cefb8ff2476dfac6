using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Eso.Formats;

/// <summary>
/// The head of a data element, whose content has Length bytes from Start. The next element is at End.
/// </summary>
internal readonly record struct Mat5Tag(int Type, long Start, long Length, long End);

/// <summary>
/// Moves forward through one variable of a MAT v5 file, and inflates no more of it than is asked for.
/// </summary>
internal sealed class Mat5Reader : IDisposable
{
    public const int Matrix = 14, Compressed = 15;

    private const int NumbersPerRead = 1 << 13;

    private readonly Stream stream;
    private readonly bool bigEndian, compressed;

    /// <summary>Starts at the tag of the variable that lies between two positions of the file.</summary>
    public Mat5Reader(Stream file, long start, long end, bool compressed, bool bigEndian)
    {
        (this.bigEndian, this.compressed) = (bigEndian, compressed);
        var part = new BoundedStream(file, end) { Position = start };
        stream = compressed ? new ZLibStream(part, CompressionMode.Decompress) : part;
        Bytes = new(stream, (end - start) * (compressed ? FileLimits.Expansion : 1));
    }

    public ByteReader Bytes { get; }

    public static uint Word(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    public static ElementType NumberType(Mat5Tag tag) => tag.Type switch
    {
        1 => ElementType.Int8,
        2 => ElementType.UInt8,
        3 => ElementType.Int16,
        4 => ElementType.UInt16,
        5 => ElementType.Int32,
        6 => ElementType.UInt32,
        7 => ElementType.Float32,
        9 => ElementType.Float64,
        12 => ElementType.Int64,
        13 => ElementType.UInt64,
        _ => throw new InvalidDataException($"numbers are stored in the unknown type {tag.Type}"),
    };

    /// <summary>
    /// Reads the tag at <paramref name="position"/>, of an element that must lie before <paramref name="limit"/>.
    /// </summary>
    public Mat5Tag Tag(long position, long limit)
    {
        if (position < Bytes.Position || position + 8 > limit)
            throw new InvalidDataException("a part of a variable is missing");
        Bytes.SkipTo(position);
        uint first = Word(Bytes.Read(4), bigEndian);

        // Up to four bytes are packed into the tag itself.
        if (first >> 16 is > 0 and <= 4)
            return new((ushort)first, position + 4, first >> 16, position + 8);
        long length = Word(Bytes.Read(4), bigEndian);
        return position + 8 + length <= limit
            ? new((int)first, position + 8, length, position + 8 + ((length + 7) & ~7L))
            : throw new InvalidDataException($"a part of a variable claims {length} bytes, more than there are");
    }

    /// <summary>The content of the element whose tag was read last.</summary>
    public double[] Numbers(Mat5Tag tag, int most)
    {
        var type = NumberType(tag);
        if (tag.Length / type.Size > most)
            throw new InvalidDataException($"a list of at most {most} numbers claims {tag.Length / type.Size}");
        double[] values = Shapes.Allocate([(int)(tag.Length / type.Size)], "A list in a MATLAB file");
        for (int done = 0; done < values.Length;)
        {
            int count = Math.Min(values.Length - done, NumbersPerRead);
            type.Decode(Bytes.Read(count * type.Size), bigEndian, values.AsSpan(done));
            done += count;
        }
        return values;
    }

    /// <summary>Reads a name that is padded with zeros to <paramref name="length"/> bytes.</summary>
    public string Name(long length) => length <= FileLimits.NameLength
        ? Encoding.UTF8.GetString(Bytes.Read((int)length)).Split('\0')[0]
        : throw new InvalidDataException($"a name claims {length} characters");

    /// <summary>
    /// Inflates what is left, so that zlib compares its checksum. Call it before trusting what was read.
    /// </summary>
    public void Finish()
    {
        // CopyTo would read on past the checksum.
        byte[] scratch = new byte[1 << 16];
        for (bool more = compressed; more;)
            more = stream.Read(scratch) > 0;
    }

    public void Dispose() => Bytes.Dispose();
}
