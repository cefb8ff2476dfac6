namespace Eso.Formats.Xdmf;

/// <summary>A file that is opened for each read, since a series may name more files than can be open at once.</summary>
internal sealed class ReopenedFile(string path, long length) : PositionedStream(length)
{
    public static ReopenedFile Of(string path)
    {
        using var stream = InputFile.Open(path);
        return new(path, stream.Length);
    }

    protected override int ReadAt(long position, Span<byte> buffer)
    {
        using var handle = File.OpenHandle(path, share: FileShare.Read | FileShare.Delete);
        return RandomAccess.Read(handle, buffer, position);
    }
}
