namespace Eso.Formats;

/// <summary>
/// Keeps jobs that run side by side from writing the same file. The system lets go of a lock when its process dies.
/// </summary>
internal sealed class OutputLocks : IDisposable
{
    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static readonly int[] Taken = [11, 35, unchecked((int)0x80070020)];

    private readonly List<FileStream> held = [];

    public void Take(string path)
    {
        string target = AtomicFile.Target(path);
        string folder = Path.GetDirectoryName(target)!;
        string name = Path.Combine(folder, $".{Path.GetFileName(target)}.eso-lock");
        if (held.Any(stream => stream.Name == name))
            return;
        try
        {
            Directory.CreateDirectory(folder);
            held.Add(new FileStream(
                name, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose));
        }
        catch (IOException e) when (Taken.Contains(e.HResult))
        {
            throw new InputException($"Another job is writing {path}. Give each job an output of its own.", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be written: {e.Message.TrimEnd('.')}. Choose another path.", e);
        }
    }

    public void Dispose() => held.ForEach(stream => stream.Dispose());
}
