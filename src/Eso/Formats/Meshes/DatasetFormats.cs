using Eso.Formats.Decks;
using Eso.Formats.EnSight;
using Eso.Formats.Exodus;
using Eso.Formats.VtkHdf;
using Eso.Formats.Xdmf;

namespace Eso.Formats.Meshes;

/// <summary>The formats that hold a mesh with fields. A line here makes one a mesh file and an array file.</summary>
internal static class DatasetFormats
{
    public static readonly Dictionary<string, Reader> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".case"] = EnSightReader.Read,
        [".encas"] = EnSightReader.Read,
        [".inp"] = AbaqusReader.Read,
        [".bdf"] = NastranReader.Read,
        [".nas"] = NastranReader.Read,
        [".fem"] = NastranReader.Read,
        [".msh"] = GmshReader.Read,
        [".frd"] = FrdReader.Read,
        [".vtk"] = LegacyVtkReader.Read,
        [".vtu"] = VtuReader.Read,
        [".vtm"] = VtkLinks.Read,
        [".series"] = VtkLinks.Read,
    };

    /// <summary>These read only the parts that are asked for, while the stream is open, and take any size.</summary>
    public static readonly Dictionary<string, Opener> Openers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".e"] = ExodusReader.Read,
        [".exo"] = ExodusReader.Read,
        [".ex2"] = ExodusReader.Read,
        [".g"] = ExodusReader.Read,
        [".gen"] = ExodusReader.Read,
        [".xdmf"] = XdmfReader.Read,
        [".xmf"] = XdmfReader.Read,
        [".vtkhdf"] = VtkHdfReader.Read,
        [".hdf"] = VtkHdfReader.Read,
    };

    public delegate Dataset Reader(string path, byte[] bytes);

    public delegate Dataset Opener(string path, Stream stream);

    public static IEnumerable<string> Extensions => Readers.Keys.Union(Openers.Keys);

    public static Opener? OpenerOf(string path) => ReaderOf(path) is { } read
        ? (name, stream) => read(name, MeshFile.Contents(name, stream))
        : Openers.GetValueOrDefault(Path.GetExtension(path));

    public static Reader? ReaderOf(string path) => Readers.GetValueOrDefault(Path.GetExtension(path));
}
