namespace Eso.Formats;

/// <summary>
/// A file as a library's decoder sees it. Wanting bytes past <paramref name="end"/> is a cut, and not a quiet end.
/// </summary>
internal sealed class BoundedStream(Stream file, long end) : PositionedStream(end)
{
    protected override int ReadAt(long position, Span<byte> buffer)
    {
        if (buffer.IsEmpty)
            return 0;
        if (position < 0 || position >= Length)
            throw new EndOfStreamException();
        file.Position = position;
        return file.Read(buffer[..(int)Math.Min(buffer.Length, Length - position)]);
    }
}
