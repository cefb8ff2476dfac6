using System.Globalization;

namespace Eso.Formats.OpenFoam;

/// <summary>A case's own folder, or one processor's: its times, and where the mesh of its last time lies.</summary>
internal sealed class FoamFolder
{
    private readonly ILookup<double, string> times;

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

    /// <summary>The polyMesh folder with the newest copy of a file. That of "constant" precedes all times.</summary>
    public (string Folder, double Time) Newest(string name)
    {
        foreach (double time in Times.OrderDescending())
        {
            if (times[time].Any(folder => FoamFile.Exists(Path.Join(folder, "polyMesh", name))))
                return (Path.Join(At(time), "polyMesh"), time);
        }
        return (Path.Join(Root, "constant", "polyMesh"), double.NegativeInfinity);
    }

    private static double TimeOf(string folder) =>
        double.TryParse(Path.GetFileName(folder), NumberStyles.Float, CultureInfo.InvariantCulture, out double time)
            ? time
            : double.NaN;
}
