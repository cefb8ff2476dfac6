using Eso.Formats.Decks;
using Eso.Formats.EnSight;
using Eso.Formats.Exodus;
using Eso.Formats.VtkHdf;
using Eso.Formats.Xdmf;

namespace Eso.Formats.Meshes;

/// <summary>The formats that hold a mesh with fields. A line here makes one a mesh file and an array file.</summary>
internal static class DatasetFormats
{
    private static readonly (string Extensions, Opener Open)[] All =
    [
        (".vtk .vtu .vtp .vti .vtr .vts .pvtu .pvtp .pvti .pvtr .pvts .vtm .pvd .series", VtkLinks.Read),
        (".vtkhdf .hdf", VtkHdfReader.Read),
        (".xdmf .xmf", XdmfReader.Read),
        (".e .exo .ex2 .g .gen", ExodusReader.Read),
        (".case .encas", Whole(EnSightReader.Read)),
        (".msh", Whole(GmshReader.Read)),
        (".frd", Whole(FrdReader.Read)),
        (".inp", Whole(AbaqusReader.Read)),
        (".bdf .nas .fem", Whole(NastranReader.Read)),
    ];

    private static readonly Dictionary<string, Opener> Openers = All
        .SelectMany(format => format.Extensions.Split(' '), (format, extension) => (extension, format.Open))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>The dataset may read from the stream later, while that is open.</summary>
    public delegate Dataset Opener(string path, Stream stream);

    public static IEnumerable<string> Extensions => Openers.Keys;

    public static Opener? OpenerOf(string path) => Openers.GetValueOrDefault(Path.GetExtension(path));

    private static Opener Whole(Func<string, byte[], Dataset> read) =>
        (path, stream) => read(path, MeshFile.Contents(path, stream));
}
