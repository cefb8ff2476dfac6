using System.IO.Hashing;

namespace Eso.Formats;

/// <summary>
/// Moves forward through a stream of known length, seeking where it can, and checks the stream's CRC-32 if it has one.
/// </summary>
internal sealed class ByteReader(Stream stream, long length, uint? expectedCrc = null, bool leaveOpen = false)
    : IDisposable
{
    // Where seeking is possible, no more unwanted bytes than this are read for the sake of the checksum.
    private const long MostReadForChecksum = 64 << 20;

    private Crc32? crc = expectedCrc is null ? null : new();
    private byte[]? scratch;
    private long skipped;

    public long Length => length;

    public long Position { get; private set; }

    public void Read(Span<byte> bytes)
    {
        if (bytes.Length > length - Position)
            throw new EndOfStreamException();
        stream.ReadExactly(bytes);
        crc?.Append(bytes);
        Position += bytes.Length;
    }

    public byte[] Read(int count)
    {
        byte[] bytes = new byte[count];
        Read(bytes);
        return bytes;
    }

    public void SkipTo(long position)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(position, Position);
        skipped += position - Position;
        if (position > Position && stream.CanSeek && (crc is null || skipped > MostReadForChecksum))
        {
            stream.Seek(position - Position, SeekOrigin.Current);
            Position = position;
            crc = null;
        }
        while (Position < position)
        {
            scratch ??= new byte[Math.Min(length, 1 << 16)];
            Read(scratch.AsSpan(0, (int)Math.Min(scratch.Length, position - Position)));
        }
    }

    /// <summary>Compares the checksum. Call it before trusting what was read.</summary>
    public void Finish()
    {
        if (crc is not null)
            SkipTo(length);
        if (crc is not null && crc.GetCurrentHashAsUInt32() != expectedCrc)
            throw new InvalidDataException("its bytes do not match their checksum");
    }

    public void Dispose()
    {
        if (!leaveOpen)
            stream.Dispose();
    }
}
