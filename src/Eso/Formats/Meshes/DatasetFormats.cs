namespace Eso.Formats.Meshes;

/// <summary>The formats that hold a mesh with fields. A line here makes one a mesh file and an array file.</summary>
internal static class DatasetFormats
{
    public static readonly Dictionary<string, Reader> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".vtk"] = LegacyVtkReader.Read,
        [".vtu"] = VtuReader.Read,
        [".vtm"] = VtkLinks.Read,
        [".series"] = VtkLinks.Read,
    };

    public delegate Dataset Reader(string path, byte[] bytes);

    public static Reader? ReaderOf(string path) => Readers.GetValueOrDefault(Path.GetExtension(path));
}
