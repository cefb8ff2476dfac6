using System.Text.RegularExpressions;
using Eso.Geometry;

namespace Eso.Formats.OpenFoam;

/// <summary>An OpenFOAM case at one time, which its own folder or its processors' folders may hold.</summary>
internal sealed partial class FoamCase
{
    public const string Extension = ".foam";

    private const string Reconstruct = "Run reconstructParMesh, if your OpenFOAM has it, and reconstructPar.";

    private readonly string path;
    private readonly FoamFolder root;
    private readonly List<FoamFolder> processors;
    private readonly double time;
    private List<FoamMesh>? pieces;

    /// <summary>Opens it at its last time.</summary>
    public FoamCase(string path)
    {
        this.path = path;
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        if (!Directory.Exists(folder))
            throw new InputException($"{path} does not exist. Nor does its folder; check the path.");
        root = new(folder);
        processors = Subfolders(Processor());
        Times = [.. processors.Prepend(root).SelectMany(part => part.Times).Distinct().Order()];
        time = Times is [.., var last] ? last : double.PositiveInfinity;
        Mesh = root.MeshAt(time);
        var collated = Subfolders(Collated());
        if (collated.Find(part => part.Times.Any(own => Times.Length == 0 || own > time)) is { } newer)
            throw new InputException($"{path}: {newer.Root} is in the collated format. Run reconstructPar.");
        if (!FoamFile.Exists(Mesh["faces"]))
            throw NoMesh(decomposed: processors.Count + collated.Count > 0);
    }

    private FoamCase(FoamCase other, double time)
    {
        (path, root, processors, Times) = (other.path, other.root, other.processors, other.Times);
        this.time = time;
        Mesh = root.MeshAt(time);
    }

    /// <summary>Ascending.</summary>
    public double[] Times { get; }

    public FoamMesh Mesh { get; }

    private bool IsOnlyInProcessors => Times.Length > 0 && root.At(time) is null;

    public static bool IsNamedBy(string path) =>
        Path.GetExtension(path).Equals(Extension, StringComparison.OrdinalIgnoreCase);

    public static Mesh ReadMesh(string path) => InputFile.Guard(path, () =>
    {
        var foam = new FoamCase(path);
        return FoamCells.Build(path, foam.Points, foam.Mesh);
    });

    public FoamCase At(double other) => new(this, other);

    public IEnumerable<string> Names(double at) =>
        processors.Prepend(root).SelectMany(part => part.Names(at)).Distinct().Order(StringComparer.Ordinal);

    /// <summary>The file that tells a field's kind: the whole field's, or else the first processor's.</summary>
    public string FirstFile(string name) => FileIn(root, name) ?? ProcessorFiles(name)[0];

    /// <summary>[cells or nodes, components].</summary>
    public double[] Values(string name, FoamField field)
    {
        int Count(FoamMesh mesh) => field.IsOnCells ? mesh.CellCount : mesh.NodeCount;
        double[] Read(string file, FoamMesh mesh) =>
            field.Read(file, Count(mesh), field.IsOnCells ? mesh.ConfirmCellCount : () => mesh.Points());
        if (FileIn(root, name) is { } whole)
            return Read(whole, Mesh);
        var files = ProcessorFiles(name);
        return Join(field.IsOnCells, field.Components, (i, piece) => Read(files[i], piece));
    }

    /// <summary>The processors' meshes, which must be pieces of the case's own.</summary>
    private List<FoamMesh> Pieces()
    {
        pieces ??= processors.ConvertAll(processor => processor.MeshAt(time));
        if (pieces.Exists(piece => piece.FacesTime != Mesh.FacesTime || !FoamFile.Exists(piece["cellProcAddressing"])))
            throw new InputException($"{path}: its processors hold another mesh than the case itself. {Reconstruct}");
        return pieces;
    }

    [GeneratedRegex("^processor[0-9]+$")]
    private static partial Regex Processor();

    [GeneratedRegex("^processors[0-9_-]*$")]
    private static partial Regex Collated();

    private List<FoamFolder> Subfolders(Regex name) =>
    [
        .. Directory.EnumerateDirectories(root.Root)
            .Where(folder => name.IsMatch(Path.GetFileName(folder)))
            .Order(StringComparer.Ordinal)
            .Select(folder => new FoamFolder(folder)),
    ];

    private InputException NoMesh(bool decomposed) => new(decomposed
        ? $"{path}: the case has its mesh only in pieces, in its processors' folders. {Reconstruct}"
        : $"{path} names no OpenFOAM case with a single mesh: {Mesh["faces"]} does not exist. "
            + "Check the folder, or make the mesh. Convert a case of several regions with foamToVTK.");

    private string? FileIn(FoamFolder part, string name) =>
        part.At(time) is { } folder && FoamFile.Exists(Path.Join(folder, name)) ? Path.Join(folder, name) : null;

    private List<string> ProcessorFiles(string name)
    {
        string when = time == Times[^1] ? $"the last time, {time}" : $"the time {time}";
        return processors.ConvertAll(part =>
            FileIn(part, name) ?? throw new NotSupportedException($"{part.Root} lacks it at {when}"));
    }

    private double[] Points()
    {
        // The case's own mesh may be the one from before a parallel run changed it.
        if (IsOnlyInProcessors)
            Pieces();
        bool moved = processors.Exists(part => part.Newest("points", time).Time > Mesh.PointsTime);
        return moved ? Join(onCells: false, 3, (_, piece) => piece.Points()) : Mesh.Points();
    }

    /// <summary>Puts each processor's rows in their places. Processors share nodes, but not cells.</summary>
    private double[] Join(bool onCells, int components, Func<int, FoamMesh, double[]> read)
    {
        string addressing = onCells ? "cellProcAddressing" : "pointProcAddressing";
        InputException Misfit() => new(
            $"{path}: its processors' {addressing} files do not add up to its mesh. "
            + "Check that every processor's folder is there, and that the mesh has not changed since decomposePar.");
        var filled = new bool[onCells ? Mesh.CellCount : Mesh.NodeCount];
        double[] whole = Shapes.Allocate([filled.Length, components], path);
        foreach (var (i, piece) in Pieces().Index())
        {
            int[] places = piece.Addressing(addressing);
            double[] values = read(i, piece);
            if (values.Length != (long)places.Length * components)
                throw Misfit();
            foreach (var (row, place) in places.Index())
            {
                if (place >= filled.Length || (onCells && filled[place]))
                    throw Misfit();
                filled[place] = true;
                Array.Copy(values, row * components, whole, place * components, components);
            }
        }
        return filled.Contains(false) ? throw Misfit() : whole;
    }
}
