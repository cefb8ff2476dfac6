namespace Eso.Formats.Meshes;

/// <summary>
/// The bytes behind the XML of a VTK file. Those of a large file stay there, and it is opened again for each array.
/// </summary>
internal sealed class AppendedData
{
    private readonly ArraySegment<byte> bytes;
    private readonly string? path;
    private readonly long start;
    private readonly (long Length, DateTime Written) stamp;

    public AppendedData(ArraySegment<byte> bytes) => (this.bytes, Length) = (bytes, bytes.Count);

    public AppendedData(FileStream file, long start, int length) =>
        (path, stamp, this.start, Length) = (file.Name, StampOf(file), start, length);

    public int Length { get; }

    /// <summary>A stream that stands at this offset, and ends <paramref name="count"/> bytes later.</summary>
    public T Read<T>(int offset, int count, Func<Stream, T> read)
    {
        if (path is null)
            return read(new MemoryStream(bytes.Array ?? [], bytes.Offset + offset, count, writable: false));
        using var file = InputFile.Open(path);
        if (StampOf(file) != stamp)
            throw new InputException($"{path} changed while it was being read. Wait until it is written.");
        return read(new BoundedStream(file, start + offset + count) { Position = start + offset });
    }

    private static (long, DateTime) StampOf(FileStream file) =>
        (file.Length, File.GetLastWriteTimeUtc(file.SafeFileHandle));
}
