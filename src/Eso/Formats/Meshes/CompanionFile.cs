namespace Eso.Formats.Meshes;

/// <summary>A file that a case or a deck names.</summary>
internal static class CompanionFile
{
    /// <summary>Where it would lie, beside the file at <paramref name="path"/> that names it.</summary>
    public static string Locate(string path, string link)
    {
        string relative = link.Replace('\\', '/');

        // On Windows, such a path could connect to another computer.
        if (relative is ['/', '/' or '?', ..])
            throw new InputException($"{path} names '{link}', which is on a network. Copy it beside this file.");
        return relative.Contains('\0')
            ? throw new InputException($"{path} names a file with a zero byte in its name. Copy or save it again.")
            : Path.Combine(Path.GetDirectoryName(path) ?? "", relative);
    }

    public static InputException Missing(string path, string link) =>
        new($"{path} names '{link}', which does not exist. Copy it along with this file.");

    /// <summary>A pipe or a device has no length, and so is never opened.</summary>
    public static byte[] Contents(string path)
    {
        var file = new FileInfo(path);
        if (InputFile.Guard(path, () => (FileInfo?)file.ResolveLinkTarget(true) ?? file) is { Exists: true, Length: 0 })
            return [];
        using var stream = InputFile.Open(path);
        if (stream.Length > Array.MaxLength)
            throw new InputException($"{path} is larger than 2 GB, the limit for a mesh file. Save less in it.");
        byte[] bytes = new byte[stream.Length];
        InputFile.Guard(path, () => stream.ReadAtLeast(bytes, bytes.Length));
        return bytes;
    }
}
