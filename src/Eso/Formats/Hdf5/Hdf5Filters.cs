using System.IO.Compression;
using System.Runtime.CompilerServices;

namespace Eso.Formats.Hdf5;

/// <summary>Undoes the filters that a dataset's chunks went through. Nothing unpacks to more than one chunk.</summary>
internal sealed class Hdf5Filters
{
    private const int Deflate = 1, Shuffle = 2, Fletcher32 = 3, Lzf = 32000;

    private readonly List<int> ids = [];
    private readonly int elementSize;

    public Hdf5Filters(Hdf5Block? message, int elementSize)
    {
        this.elementSize = elementSize;
        if (message is null)
            return;
        bool old = message.Byte() == 1;
        int count = message.Byte();
        if (count is 0 or > 32)
            throw new InvalidDataException($"a dataset claims {count} filters");
        message.Skip(old ? 6 : 0);
        while (ids.Count < count)
        {
            int id = message.Word();
            int nameLength = old || id >= 256 ? message.Word() : 0;
            int parameters = message.Skip(2).Word();
            string name = $"{id} {message.Take(nameLength).Text()}".Trim();
            if (id is not (Deflate or Shuffle or Fletcher32 or Lzf))
            {
                throw new UnusableEntryException(
                    $"it is packed by the filter {name}, and only gzip and lzf can be unpacked");
            }
            var values = message.Take(4 * (parameters + (old ? parameters & 1 : 0)));
            if (id == Shuffle && values.Number(4) != elementSize)
                throw new InvalidDataException("a dataset's shuffle does not fit its type");
            ids.Add(id);
        }
    }

    /// <summary>Gives a chunk's bytes, in one of two buffers that grow as needed and can be passed again.</summary>
    public Span<byte> Read(Hdf5Storage storage, StoredChunk chunk, long chunkBytes, ref byte[] buffer, ref byte[] spare)
    {
        // With room for checksums, and for what packing adds to random bytes.
        long room = chunkBytes + chunkBytes / 16 + 1024;
        storage.Stream.Position = storage.Locate(chunk.Address, chunk.Size);
        if (chunk.Size > Math.Min(2 * room, Array.MaxLength) || chunkBytes > chunk.Size * FileLimits.Expansion)
            throw WrongSize();
        int length = (int)chunk.Size;
        Grow(ref buffer, length);
        storage.Stream.ReadExactly(buffer, 0, length);
        for (int i = ids.Count - 1; i >= 0; i--)
        {
            if ((chunk.SkippedFilters >> i & 1) != 0)
                continue;
            if (ids[i] == Fletcher32)
            {
                Hdf5Checksums.Compare(Hdf5Checksums.EndsInFletcher32(buffer.AsSpan(0, length)));
                length -= 4;
                continue;
            }
            Grow(ref spare, (int)Math.Clamp(room, length, Array.MaxLength));
            length = ids[i] switch
            {
                Deflate => Inflate(buffer, length, spare),
                Shuffle => Unshuffle(buffer.AsSpan(0, length), spare),
                _ => UnpackLzf(buffer.AsSpan(0, length), spare),
            };
            (buffer, spare) = (spare, buffer);
        }
        return length == chunkBytes ? buffer.AsSpan(0, length) : throw WrongSize();
    }

    /// <summary>h5py's compression='lzf': runs of literal bytes, and copies of earlier output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int UnpackLzf(ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        int done = 0;
        for (int at = 0; at < packed.Length;)
        {
            // The top three bits are the length of a copy: 0 for literal bytes, 7 if a further byte adds to it.
            int control = packed[at++];
            int length = control >> 5;
            int operandBytes = length switch { 0 => control + 1, 7 => 2, _ => 1 };
            if (packed.Length - at < operandBytes)
                throw WrongSize();
            if (length == 0)
            {
                if (!packed.Slice(at, operandBytes).TryCopyTo(plain[done..]))
                    throw WrongSize();
                at += operandBytes;
                done += operandBytes;
                continue;
            }
            length += 2 + (length == 7 ? packed[at++] : 0);
            int distance = ((control & 31) << 8 | packed[at++]) + 1;
            if (distance > done || length > plain.Length - done)
                throw WrongSize();
            for (; length > 0; length--, done++)
                plain[done] = plain[done - distance];
        }
        return done;
    }

    private static void Grow(ref byte[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new byte[length];
    }

    private static InvalidDataException WrongSize() => new("a chunk does not unpack to its size");

    // The bounded stream keeps zlib from taking a missing checksum for the end.
    private static int Inflate(byte[] packed, int length, byte[] plain)
    {
        try
        {
            var source = new BoundedStream(new MemoryStream(packed), length);
            using var zlib = new ZLibStream(source, CompressionMode.Decompress);
            int count = zlib.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false);
            return count < plain.Length ? count : throw WrongSize();
        }
        catch (Exception e) when (e is IOException or InvalidDataException)
        {
            throw new InvalidDataException("a compressed chunk does not unpack to its size and checksum", e);
        }
    }

    // The first bytes of all elements come first, then their second bytes, and so on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Unshuffle(ReadOnlySpan<byte> shuffled, Span<byte> plain)
    {
        int size = elementSize, count = shuffled.Length / size;
        for (int place = 0; place < size; place++)
        {
            var plane = shuffled.Slice(place * count, count);
            for (int i = 0; i < plane.Length; i++)
                plain[i * size + place] = plane[i];
        }
        shuffled[(count * size)..].CopyTo(plain[(count * size)..]);
        return shuffled.Length;
    }
}
