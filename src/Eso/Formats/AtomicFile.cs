using System.Text;

namespace Eso.Formats;

/// <summary>Writes files so that a path always holds either the earlier file or the whole new one.</summary>
internal static class AtomicFile
{
    private const int MostLinks = 40, BufferBytes = 1 << 16;

    private static readonly StringComparison PathComparison =
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <summary>
    /// Writes aside, flushes to disk and renames. Creates missing folders, and writes through symbolic links.
    /// </summary>
    public static void Write(string path, Action<Stream> write)
    {
        string target = Target(path);
        string folder = Path.GetDirectoryName(target)!;
        // The folders are made last, so that a failed write leaves none behind.
        string aside = Aside(NearestExisting(folder));
        var stream = Refusing(
            path, () => new FileStream(aside, FileMode.CreateNew, FileAccess.Write, FileShare.None, BufferBytes));
        try
        {
            using (stream)
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            Directory.CreateDirectory(folder);
            HeldFile.Move(aside, target, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"{path} could not be written, and any earlier file there is unchanged. " +
                $"Check the free space and the permissions. The system says: {e.Message}", e);
        }
        finally
        {
            HeldFile.Discard(aside);
        }
    }

    public static void Write(string path, string text) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>
    /// Refuses, before any work, a path that cannot be written or that leads to one of the inputs. Changes nothing.
    /// </summary>
    public static void CheckWritable(string path, IEnumerable<string> inputs)
    {
        string target = Target(path);
        bool IsTarget(string input) => string.Equals(Refusing(path, () => RealPath(input)), target, PathComparison);
        if (inputs.FirstOrDefault(IsTarget) is { } same)
            throw new InputException($"{path} is the input {same}, which writing would destroy. Choose another path.");
        if (File.Exists(target))
        {
            const FileShare Unlocked = FileShare.ReadWrite | FileShare.Delete;
            void Open() => File.Open(target, FileMode.Open, FileAccess.ReadWrite, Unlocked).Dispose();
            Refusing(path, () => HeldFile.Retry(Open));
        }

        // A rehearsal in a folder of our own tries the permissions and each new name.
        string existing = NearestExisting(Path.GetDirectoryName(target)!);
        var stage = Refusing(path, () => Directory.CreateDirectory(Aside(existing)));
        try
        {
            string rehearsal = Path.Combine(stage.FullName, Path.GetRelativePath(existing, target));
            Refusing(path, () => Directory.CreateDirectory(rehearsal));
        }
        finally
        {
            HeldFile.Discard(stage.FullName);
        }
    }

    /// <summary>The file that writing to this path would replace.</summary>
    public static string Target(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new InputException("The output's path is empty. Name a file.");
        string target = Refusing(path, () => RealPath(path));
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path))
            throw new InputException($"{path} is a folder. Name a file in it.");
        if (Path.GetDirectoryName(target) == "/dev")
            throw new InputException($"{path} is a device. Name a file.");
        string existing = NearestExisting(Path.GetDirectoryName(target)!);
        if (File.Exists(existing))
        {
            throw new InputException(
                $"{path} cannot be written, because {existing} is a file and not a folder. Choose another path.");
        }
        return target;
    }

    private static string Aside(string folder) => Path.Combine(folder, $".eso-{Guid.NewGuid():N}.tmp");

    private static string NearestExisting(string folder) =>
        Path.Exists(folder) || Path.GetDirectoryName(folder) is not { } parent ? folder : NearestExisting(parent);

    /// <summary>The absolute path with every symbolic link along it followed. It need not exist.</summary>
    private static string RealPath(string path)
    {
        int links = 0;
        return Follow("", Path.GetFullPath(path));

        string Follow(string from, string route)
        {
            string root = Path.GetPathRoot(route) ?? "";
            string here = root.Length > 0 ? root : from;
            foreach (string part in FilePattern.Parts(route[root.Length..]))
            {
                string next = Path.GetFullPath(part, here);
                if (new FileInfo(next).LinkTarget is not { } link)
                    here = next;
                else if (++links <= MostLinks)
                    here = Follow(here, link);
                else
                    throw new IOException("Its links form a loop.");
            }
            return here;
        }
    }

    private static void Refusing(string path, Action attempt) => Refusing(path, () =>
    {
        attempt();
        return true;
    });

    private static T Refusing<T>(string path, Func<T> attempt)
    {
        try
        {
            return attempt();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = e switch
            {
                UnauthorizedAccessException => "permission is denied",
                PathTooLongException => "its name is too long",
                _ => e.Message.TrimEnd('.'),
            };
            throw new InputException($"{path} cannot be written: {reason}. Choose another path.", e);
        }
    }
}
