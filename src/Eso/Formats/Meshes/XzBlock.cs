using System.Buffers.Binary;
using System.IO.Hashing;
using SharpCompress.Compressors.LZMA;

namespace Eso.Formats.Meshes;

/// <summary>
/// An xz stream of one block of LZMA2, as liblzma packs a buffer: header, block, check, index and footer.
/// The frame is read here, because a library's reader allocates the dictionary that each header asks for, which is
/// megabytes for every 32 kB.
/// </summary>
internal static class XzBlock
{
    private const int HeaderBytes = 12, FooterBytes = 12, Lzma2 = 0x21;

    private static readonly ulong[] Crc64Table = [.. Enumerable.Range(0, 256).Select(Crc64Of)];

    private static ReadOnlySpan<byte> Magic => [0xfd, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, 0];

    /// <summary>Returns whether the stream fills <paramref name="block"/> exactly, and passes its check.</summary>
    public static bool Unpack(ArraySegment<byte> packed, Span<byte> block)
    {
        ReadOnlySpan<byte> all = packed;
        if (all.Length < 2 * (HeaderBytes + FooterBytes) || !all.StartsWith(Magic) || !all.EndsWith("YZ"u8))
            return false;
        byte check = all[Magic.Length];
        int checkBytes = check switch { 0 => 0, 1 => 4, 4 => 8, _ => 32 };
        int start = HeaderBytes + 4 * (all[HeaderBytes] + 1);
        long indexBytes = 4 * (BinaryPrimitives.ReadUInt32LittleEndian(all[^8..]) + 1L);
        long end = all.Length - FooterBytes - indexBytes - checkBytes;
        if (end <= start || !IsPlainLzma2(all[HeaderBytes..start]) || !Decode(packed[start..(int)end], block))
            return false;
        var stored = all.Slice((int)end, checkBytes);
        return check switch
        {
            0 => true,
            1 => Crc32.HashToUInt32(block) == BinaryPrimitives.ReadUInt32LittleEndian(stored),
            4 => Crc64(block) == BinaryPrimitives.ReadUInt64LittleEndian(stored),
            _ => stored.SequenceEqual(System.Security.Cryptography.SHA256.HashData(block)),
        };
    }

    // Its length, flags, up to two sizes of 7 bits a byte, and then the filters.
    private static bool IsPlainLzma2(ReadOnlySpan<byte> header)
    {
        int at = 2;
        for (int sizes = int.PopCount(header[1] >> 6); sizes > 0 && at < header.Length; at++)
            sizes -= header[at] < 0x80 ? 1 : 0;
        return (header[1] & 0x3f) == 0 && header[at..] is [Lzma2, 1, ..];
    }

    private static bool Decode(ArraySegment<byte> packed, Span<byte> block)
    {
        // No match reaches before the block's start. The property 2n stands for a dictionary of 4 kB × 2^n.
        byte dictionary = (byte)(2 * Math.Clamp(int.Log2(block.Length) - 11, 0, 18));
        var stored = new BoundedStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), packed.Count);
        try
        {
            using var lzma = LzmaStream.Create([dictionary], stored);
            return lzma.ReadAtLeast(block, block.Length, throwOnEndOfStream: false) == block.Length;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The library reports damage with exceptions of many types, some of them not public.
            return false;
        }
    }

    // The reflected form of ECMA-182, which System.IO.Hashing does not have.
    private static ulong Crc64(ReadOnlySpan<byte> bytes)
    {
        ulong crc = ulong.MaxValue;
        foreach (byte b in bytes)
            crc = Crc64Table[(byte)crc ^ b] ^ crc >> 8;
        return ~crc;
    }

    private static ulong Crc64Of(int value)
    {
        ulong crc = (ulong)value;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1) * 0xC96C5795D7870F42;
        return crc;
    }
}
