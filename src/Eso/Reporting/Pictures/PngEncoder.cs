using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Eso.Reporting.Pictures;

/// <summary>Writes 8-bit RGB pixels, top row first, as a PNG file.</summary>
internal static class PngEncoder
{
    public static byte[] Encode(int width, int height, ReadOnlySpan<byte> rgb)
    {
        using var pixels = new MemoryStream();
        using (var zlib = new ZLibStream(pixels, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (var y = 0; y < height; y++)
            {
                zlib.WriteByte(0); // no filter
                zlib.Write(rgb.Slice(3 * width * y, 3 * width));
            }
        }

        const byte BitDepth = 8, TrueColour = 2;
        byte[] size = [.. BigEndian((uint)width), .. BigEndian((uint)height)];
        return
        [
            0x89, .. "PNG\r\n\x1A\n"u8,
            .. Chunk([.. "IHDR"u8, .. size, BitDepth, TrueColour, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. pixels.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
    }

    private static byte[] Chunk(byte[] nameAndData) =>
        [.. BigEndian((uint)nameAndData.Length - 4), .. nameAndData, .. BigEndian(Crc32.HashToUInt32(nameAndData))];

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
