namespace Eso.Formats.NetCdf;

/// <summary>
/// One variable's bytes, without the others between them: it has <paramref name="share"/> bytes in each record. Records
/// are padded to 4 bytes only, so no stride in whole doubles could describe this.
/// </summary>
internal sealed class RecordStream(Stream file, long begin, long share, long recordBytes, long length)
    : PositionedStream(length)
{
    protected override int ReadAt(long position, Span<byte> buffer)
    {
        var (record, offset) = Math.DivRem(position, share);
        file.Position = begin + record * recordBytes + offset;
        return file.Read(buffer[..(int)Math.Min(buffer.Length, share - offset)]);
    }
}
