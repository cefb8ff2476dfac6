using System.Buffers;
using System.IO.Compression;
using K4os.Compression.LZ4;

namespace Eso.Formats.Meshes;

/// <summary>
/// The bytes of one array of a VTK XML file, behind their header of sizes. They are handed over a stretch at a time,
/// so that each is converted while it is in cache.
/// </summary>
internal sealed class VtuBytes(VtkXml file)
{
    private const int StretchBytes = 1 << 18;

    /// <summary>This many blocks of any size hold whole numbers of any type.</summary>
    private const int BlocksInStretch = 8;

    private readonly ElementType sizeType =
        VtkXml.Is(file.Root, "header_type", "UInt64") ? ElementType.UInt64 : ElementType.UInt32;

    private readonly string compressor = file.Root.Attribute("compressor")?.Value ?? "";

    /// <summary>Receives the bytes that start at this place in the array.</summary>
    public delegate void Sink(Span<byte> bytes, int start);

    private delegate bool Unpacker(ArraySegment<byte> packed, Span<byte> block);

    public bool BigEndian { get; } = VtkXml.Is(file.Root, "byte_order", "BigEndian");

    public int Expansion => compressor == "" ? 1 : FileLimits.Expansion;

    /// <summary>Reads the header, and returns what reads the rest. Nothing large is allocated before that.</summary>
    public Action<Sink> Open(Stream stream, string name, int length)
    {
        InvalidDataException Misfit(double found) => new($"'{name}' has {found} bytes in place of {length}");
        if (compressor == "")
        {
            double size = Sizes(stream, 1)[0];
            return size == length ? sink => ReadPlain(stream, length, sink) : throw Misfit(size);
        }

        // The number of blocks, their size, the last one's size if it is smaller, and each one's compressed size.
        double[] header = Sizes(stream, 3);
        var (blocks, full, last) = (header[0], header[1], header[2]);
        double total = blocks == 0 ? 0 : (blocks - 1) * full + (last == 0 ? full : last);
        if (total != length)
            throw Misfit(total);
        double[] packedSizes = Sizes(stream, blocks);
        if (packedSizes.Sum() > stream.Length - stream.Position)
            throw new EndOfStreamException();
        return sink => ReadPacked(stream, name, length, (int)Math.Min(full, length), packedSizes, sink);
    }

    private static void ReadPlain(Stream stream, int length, Sink sink)
    {
        byte[] room = ArrayPool<byte>.Shared.Rent(Math.Min(length, StretchBytes));
        for (int start = 0, count; start < length; start += count)
        {
            count = Math.Min(StretchBytes, length - start);
            stream.ReadExactly(room, 0, count);
            sink(room.AsSpan(0, count), start);
        }
        ArrayPool<byte>.Shared.Return(room);
    }

    private static bool Inflate(ArraySegment<byte> packed, Span<byte> block)
    {
        var stored = new BoundedStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), packed.Count);
        using var zlib = new ZLibStream(stored, CompressionMode.Decompress);
        try
        {
            // Reading past the end makes it compare its checksum.
            int unpacked = zlib.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            return unpacked == block.Length && zlib.ReadByte() < 0;
        }
        catch (Exception e) when (e is InvalidDataException or IOException)
        {
            return false;
        }
    }

    private double[] Sizes(Stream stream, double count)
    {
        if (count * sizeType.Size > stream.Length - stream.Position)
            throw new EndOfStreamException();
        byte[] bytes = new byte[(int)count * sizeType.Size];
        stream.ReadExactly(bytes);
        double[] sizes = new double[(int)count];
        sizeType.Decode(bytes, BigEndian, sizes);
        return sizes;
    }

    private void ReadPacked(Stream stream, string name, int length, int full, double[] packedSizes, Sink sink)
    {
        var unpack = ChooseUnpacker();
        for (int first = 0; first < packedSizes.Length; first += BlocksInStretch)
        {
            int next = Math.Min(first + BlocksInStretch, packedSizes.Length);
            int StartOf(int block) => block == packedSizes.Length ? length : block * full;
            int start = StartOf(first), packedLength = (int)packedSizes[first..next].Sum();
            byte[] packed = ArrayPool<byte>.Shared.Rent(packedLength);
            byte[] room = ArrayPool<byte>.Shared.Rent(StartOf(next) - start);
            stream.ReadExactly(packed, 0, packedLength);
            for (int i = first, at = 0; i < next; at += (int)packedSizes[i++])
            {
                var block = room.AsSpan((StartOf(i) - start)..(StartOf(i + 1) - start));
                if (!unpack(new(packed, at, (int)packedSizes[i]), block))
                    throw new InvalidDataException($"block {i} of '{name}' cannot be decompressed");
            }
            sink(room.AsSpan(0, StartOf(next) - start), start);
            ArrayPool<byte>.Shared.Return(room);
            ArrayPool<byte>.Shared.Return(packed);
        }
    }

    private Unpacker ChooseUnpacker() => compressor.ToUpperInvariant() switch
    {
        "VTKZLIBDATACOMPRESSOR" => Inflate,
        "VTKLZ4DATACOMPRESSOR" => (packed, block) => LZ4Codec.Decode(packed, block) == block.Length,
        "VTKLZMADATACOMPRESSOR" => XzBlock.Unpack,
        _ => throw new InputException(
            $"{file.Path} is compressed by {compressor}, which cannot be read. Save it with zlib, LZ4, LZMA or none."),
    };
}
