namespace Eso.Formats;

/// <summary>
/// A file as a library's decoder sees it. Wanting bytes past <paramref name="end"/> is a cut, and not a quiet end.
/// </summary>
internal sealed class BoundedStream(Stream file, long end) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => end;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        if (buffer.IsEmpty)
            return 0;
        if (Position < 0 || Position >= end)
            throw new EndOfStreamException();
        file.Position = Position;
        int count = file.Read(buffer[..(int)Math.Min(buffer.Length, end - Position)]);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => end };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
