using System.Text;

namespace Eso.Formats;

/// <summary>Opens a user's file, and says what is wrong with one that cannot be read.</summary>
internal static class InputFile
{
    private const string FetchAgain = "Copy, download or save it again.";

    /// <summary>Opens an unbuffered, seekable stream. Refuses what no reader could use.</summary>
    public static FileStream Open(string path) => Guard(path, () =>
    {
        if (Directory.Exists(path))
            throw new InputException($"{path} is a folder. Name a file in it.");
        if (!File.Exists(path))
            throw new InputException($"{path} does not exist. {Neighbours(path)}");

        var stream = new FileStream(
            path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
        try
        {
            string? fault = stream.CanSeek ? Placeholder(Head(stream)) : "is a pipe. Save the data to a file first.";
            return fault is null ? stream : throw new InputException($"{path} {fault}");
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    });

    /// <summary>
    /// Runs a reader. Readers report damage as InvalidDataException with a clause, and a cut as EndOfStreamException.
    /// </summary>
    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (EndOfStreamException e)
        {
            throw CutShort(path, "it ends in the middle of its contents", e);
        }
        catch (InvalidDataException e)
        {
            throw new InputException($"{path} is damaged: {e.Message.TrimEnd('.')}. {FetchAgain}", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path} cannot be read: {e.Message.TrimEnd('.')}. Check its permissions and its disk.", e);
        }
    }

    public static InputException CutShort(string path, string evidence, Exception? cause = null) =>
        new($"{path} is cut short: {evidence}. {FetchAgain}", cause);

    /// <summary>Refuses a file that does not start with <paramref name="magic"/>.</summary>
    public static void Expect(string path, Stream stream, ReadOnlySpan<byte> magic, string format)
    {
        byte[] head = Head(stream);
        if (magic.StartsWith(head))
            throw new EndOfStreamException();
        if (!head.StartsWith(magic))
            throw NotA(path, stream, format);
    }

    /// <summary>The refusal of a file in another format, which it names if the first bytes tell.</summary>
    public static InputException NotA(string path, Stream stream, string format) =>
        new($"{path} is not {format}{WhatInstead(Head(stream))}");

    private static string WhatInstead(byte[] head) => head switch
    {
        [0x93, (byte)'N', (byte)'U', (byte)'M', ..] => ", but a single NumPy array, as in .npy files. Check its name.",
        [(byte)'P', (byte)'K', < 8, < 8, ..] => ", but a zip archive, as .npz and .pt files are. Check its name.",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => ", but an HDF5 file. Check its name.",
        [(byte)'M', (byte)'A', (byte)'T', (byte)'L', ..] => ", but a MATLAB file. Check its name.",
        [0x1f, 0x8b, 8, ..] => ", but a gzip archive. Unpack it first.",
        _ when IsCompressedArchive(head) => ", but a compressed archive. Unpack it first.",
        [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => ", but a NetCDF file, as .nc files are. Check its name.",
        [0x0e, 0x03, 0x13, 0x01, ..] => ", but an HDF4 file. Convert it with h4toh5.",
        _ when head.All(b => b == 0) => $": it starts with zeros, as an unfinished download or copy does. {FetchAgain}",
        [0x80, >= 2 and <= 5, 0x8a, 0x0a, ..] =>
            ", but is in the format from before PyTorch 1.6. Save it again with a newer PyTorch.",
        [0x80, >= 2 and <= 5, ..] => ", but a Python pickle. Save its arrays with numpy.savez or torch.save.",
        _ when head.All(b => b is >= 32 or 9 or 10 or 13) => ", but text. Check its name.",
        _ => ". Check that it is the file you meant.",
    };

    // 7-Zip, RAR, xz, bzip2 and Zstandard.
    private static bool IsCompressedArchive(byte[] head) => head
        is [(byte)'7', (byte)'z', 0xbc, 0xaf, ..]
        or [(byte)'R', (byte)'a', (byte)'r', (byte)'!', ..]
        or [0xfd, (byte)'7', (byte)'z', ..]
        or [(byte)'B', (byte)'Z', (byte)'h', ..]
        or [0x28, 0xb5, 0x2f, 0xfd, ..];

    private static byte[] Head(Stream stream)
    {
        byte[] head = new byte[256];
        stream.Position = 0;
        int count = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return head[..count];
    }

    /// <summary>Recognises what a failed download leaves in a file's place.</summary>
    private static string? Placeholder(byte[] head)
    {
        if (head.Length == 0)
            return $"is empty. {FetchAgain}";
        string text = Encoding.UTF8.GetString(head).TrimStart('\uFEFF').TrimStart();
        if (text.StartsWith("version https://git-lfs", StringComparison.Ordinal))
            return "is a Git LFS pointer, not the data. Run 'git lfs pull' in its repository.";
        if (!text.StartsWith('<'))
            return null;
        bool Has(string tag) => text.Contains(tag, StringComparison.OrdinalIgnoreCase);
        if (Has("<!doctype html") || Has("<html") || Has("<head>") || Has("<body") || Has("<script"))
        {
            return "is a web page, saved in place of a download. " +
                "Open the link in a browser and download the file itself.";
        }
        if (Has("<Error>") && Has("<Code>"))
        {
            return "is a server's error message, saved in place of a download. " +
                "Check the link, and download the file again.";
        }
        return null;
    }

    private static string Neighbours(string path)
    {
        string? folder = Path.GetDirectoryName(path) is "" ? "." : Path.GetDirectoryName(path);
        if (!Directory.Exists(folder))
            return "Nor does its folder; check the path.";
        var names = Directory.EnumerateFiles(folder, "*", new EnumerationOptions())
            .Select(file => Path.GetFileName(file))
            .Where(name => name != Path.GetFileName(path))
            .Order(StringComparer.Ordinal)
            .ToList();
        return Spelling.Nearest(Path.GetFileName(path), names) ?? "Check the path.";
    }
}
