using System.Globalization;

namespace Eso.Formats.OpenFoam;

/// <summary>A case's own folder, or one processor's: its times, and where the mesh of each lies.</summary>
internal sealed class FoamFolder
{
    private readonly ILookup<double, string> times;
    private readonly Dictionary<string, double[]> meshTimes = [];
    private readonly Dictionary<double, FoamMesh> meshes = [];

    public FoamFolder(string path)
    {
        Root = path;
        times = Directory.EnumerateDirectories(path)
            .Where(folder => double.IsFinite(TimeOf(folder)))
            .ToLookup(TimeOf);
    }

    public string Root { get; }

    public IEnumerable<double> Times => times.Select(time => time.Key);

    /// <summary>The folder of this time, if there is one.</summary>
    public string? At(double time) => times[time].ToList() switch
    {
        [] => null,
        [var only] => only,
        var several => throw new InputException(
            $"{several[0]} and {several[1]} are folders of the same time. Remove or rename one."),
    };

    /// <summary>The names of a time's files, less ".gz", and without the backups that OpenFOAM ignores.</summary>
    public IEnumerable<string> Names(double time) => times[time]
        .SelectMany(Directory.EnumerateFiles)
        .Select(file => Path.GetExtension(file) == ".gz" ? Path.ChangeExtension(file, null) : file)
        .Where(file => Path.GetExtension(file) is not (".orig" or ".bak" or ".BAK" or ".old" or ".save"))
        .Select(file => Path.GetFileName(file))
        .Where(name => name is not ([] or ['.', ..] or [.., '~']))
        .Where(name => name != "uniform"); // A link to a folder, which copying can turn into a file.

    /// <summary>The polyMesh folder with the newest copy of a file at a time. "constant" precedes all times.</summary>
    public (string Folder, double Time) Newest(string name, double time)
    {
        bool Holds(double own) => times[own].Any(folder => FoamFile.Exists(Path.Join(folder, "polyMesh", name)));
        if (!meshTimes.TryGetValue(name, out double[]? written))
            meshTimes[name] = written = [.. Times.Where(Holds).Order()];
        int found = Array.BinarySearch(written, time);
        int newest = found >= 0 ? found : ~found - 1;
        return newest >= 0
            ? (Path.Join(At(written[newest]), "polyMesh"), written[newest])
            : (Path.Join(Root, "constant", "polyMesh"), double.NegativeInfinity);
    }

    /// <summary>
    /// Times with the same faces share one mesh, so that its counts are read once. Its points are those of the time
    /// that was first asked for.
    /// </summary>
    public FoamMesh MeshAt(double time)
    {
        double since = Newest("faces", time).Time;
        return meshes.TryGetValue(since, out var mesh) ? mesh : meshes[since] = new(this, time);
    }

    private static double TimeOf(string folder) =>
        double.TryParse(Path.GetFileName(folder), NumberStyles.Float, CultureInfo.InvariantCulture, out double time)
            ? time
            : double.NaN;
}
