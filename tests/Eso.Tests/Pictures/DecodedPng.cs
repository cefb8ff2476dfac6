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
        int Word(int at) => BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(at));
        (Width, Height) = (Word(16), Word(20));

        // The chunk of pixels follows the header: its length at byte 33, its content from byte 41.
        using var zlib = new ZLibStream(new MemoryStream(png, 41, Word(33)), CompressionMode.Decompress);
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

    public static DecodedPng Of(Panel panel)
    {
        var canvas = new Canvas(panel.Size.Width, panel.Size.Height);
        panel.Draw(canvas, default);
        return new(canvas.ToPng());
    }

    /// <summary>The largest difference in one channel.</summary>
    public static int Distance(Colour a, Colour b) =>
        Math.Max(Math.Abs(a.Red - b.Red), Math.Max(Math.Abs(a.Green - b.Green), Math.Abs(a.Blue - b.Blue)));

    /// <summary>The pixels of one colour, from left to right.</summary>
    public Point[] Find(Colour colour) =>
    [
        .. from x in Enumerable.Range(0, Width)
           from y in Enumerable.Range(0, Height)
           where this[x, y] == colour
           select new Point(x, y),
    ];
}
