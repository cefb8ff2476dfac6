using System.Buffers.Binary;
using System.Drawing;
using System.IO.Compression;
using Eso.Reporting.Pictures;

namespace Eso.Tests.Pictures;

/// <summary>The pixels of an unfiltered RGB PNG.</summary>
internal sealed class DecodedPng
{
    private readonly byte[] _rows;

    public DecodedPng(byte[] png)
    {
        Assert.Equal("89504E470D0A1A0A0000000D49484452", Convert.ToHexString(png[..16]));
        Assert.Equal("0000000049454E44AE426082", Convert.ToHexString(png[^12..]));
        (Width, Height) = (BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)), BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(20)));
        using var zlib = new ZLibStream(
            new MemoryStream(png, 41, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(33))), CompressionMode.Decompress);
        _rows = new byte[Height * (1 + 3 * Width)];
        zlib.ReadExactly(_rows);
        Assert.Equal(-1, zlib.ReadByte());
    }

    public int Width { get; }

    public int Height { get; }

    public Colour this[int x, int y]
    {
        get
        {
            var at = y * (1 + 3 * Width) + 1 + 3 * x;
            return new(_rows[at], _rows[at + 1], _rows[at + 2]);
        }
    }

    /// <summary>The pixels of one colour, from left to right.</summary>
    public Point[] Find(Colour colour) =>
        [.. from x in Enumerable.Range(0, Width) from y in Enumerable.Range(0, Height) where this[x, y] == colour select new Point(x, y)];
}
