using System.Text.Json;
using System.Xml.Linq;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Follows the files that only name others, to the one dataset that is meant: a .series to its last time, and a .vtm
/// to its internal or only block.
/// </summary>
internal sealed class VtkLinks
{
    private readonly List<SkippedEntry> leftOut = [];
    private double[] times = [];
    private bool isInternal;

    public static Dataset Read(string path, byte[] bytes) => new VtkLinks().Follow(path, bytes, 0);

    private Dataset Follow(string path, byte[] bytes, int depth)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (extension == ".vtu")
            return Complete(path, VtuReader.Read(path, bytes));
        if (extension == ".vtk")
            return Complete(path, LegacyVtkReader.Read(path, bytes));
        if (depth >= FileLimits.Nesting)
        {
            throw new InputException(
                $"{Path.GetFullPath(path)} leads back to itself, or through more than {FileLimits.Nesting} files. "
                + "Name the block's own file.");
        }
        string next = Locate(path, extension == ".vtm" ? ChosenBlock(path, bytes) : LastOfSeries(path, bytes));
        return InputFile.Guard(next, () => Follow(next, Contents(next), depth + 1));
    }

    private Dataset Complete(string path, Dataset dataset) => dataset with
    {
        Mesh = () => InputFile.Guard(path, dataset.Mesh),
        Path = path,
        PrefersCells = isInternal,
        Times = times,
        LeftOut = leftOut,
    };

    private static byte[] Contents(string path)
    {
        using var stream = InputFile.Open(path);
        return MeshFile.Contents(path, stream);
    }

    private static string Locate(string path, string link)
    {
        string relative = link.Replace('\\', '/');
        InputException Refusal(string clause) => new($"{path} names '{link}', {clause}.");
        if (Path.GetExtension(relative).ToLowerInvariant() is not (".vtu" or ".vtk" or ".vtm"))
            throw Refusal("which is not a .vtu, .vtk or .vtm file. Save that block from ParaView as .vtu");

        // On Windows, such a path would connect to another computer.
        if (relative.StartsWith("//", StringComparison.Ordinal))
            throw Refusal("which is on a network. Name that file itself");
        string target = Path.Combine(Path.GetDirectoryName(path) ?? "", relative);
        return File.Exists(target) ? target : throw Refusal("which does not exist. Copy it along with this file");
    }

    private string ChosenBlock(string path, byte[] bytes)
    {
        var (root, appended) = VtuReader.Parse(path, bytes);
        var tree = root.Element("vtkMultiBlockDataSet") ?? throw MeshFile.NotA(path, bytes, "a VTK multi-block file");
        var decoder = new VtuDecoder(path, root, appended);
        if (times.Length == 0)
            times = Dataset.TimeIn(VtuReader.FieldData(decoder, root).Arrays);

        List<Leaf> leaves = [.. tree.Descendants("DataSet").Select(Leaf.Of).Where(leaf => leaf.File != "")];
        var inner = leaves.FindAll(leaf => leaf.IsInternal);
        var chosen = (inner.Count > 0 ? inner : leaves) switch
        {
            [var only] => only,
            [] => throw new InputException($"{path} names no files. Check that it is the file you meant."),
            var several => throw Ambiguous(path, several),
        };
        isInternal |= chosen.IsInternal;
        foreach (var other in leaves.Where(leaf => !ReferenceEquals(leaf, chosen)))
        {
            string reason = $"it is a block of its own, in {other.File}";
            leftOut.Add(new(other.Name, reason) { Remedy = "Name that file, saved as .vtu if it is not one" });
        }
        return chosen.File;
    }

    private static InputException Ambiguous(string path, List<Leaf> leaves)
    {
        string listed = string.Join(", ", leaves.Take(10).Select(leaf => $"'{leaf.Name}' in {leaf.File}"));
        string more = leaves.Count > 10 ? ", …" : "";
        return new($"{path} has {leaves.Count} blocks to choose from: {listed}{more}. Name the block's own file.");
    }

    private string LastOfSeries(string path, byte[] bytes)
    {
        var entries = SeriesEntries(TextFile.Decode(TextFile.ToUtf8(bytes))).OrderBy(entry => entry.Time).ToList();
        if (entries.Count == 0)
            throw new InputException($"{path} names no files. Check that it is the file you meant.");
        times = [.. entries.Select(entry => entry.Time).Distinct()];
        if (entries.Where(entry => entry.Time == times[^1]).Distinct().Count() > 1)
            throw new InputException($"{path} names several files at its last time, {times[^1]}. Name one of them.");
        return entries[^1].Name;
    }

    private static List<(string Name, double Time)> SeriesEntries(string text)
    {
        try
        {
            using var json = JsonDocument.Parse(text, new() { AllowTrailingCommas = true });
            return [.. json.RootElement.GetProperty("files").EnumerateArray().Select(SeriesEntry)];
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            throw new InvalidDataException("it is not JSON that lists \"files\", each with a name and a time", e);
        }
    }

    private static (string Name, double Time) SeriesEntry(JsonElement entry)
    {
        if (!entry.GetProperty("time").TryGetDouble(out double time) || !double.IsFinite(time))
            throw new InvalidDataException("one of its times is not a finite number");
        return (entry.GetProperty("name").GetString() ?? "", time);
    }

    /// <summary>A dataset, named after the blocks that hold it, as in "boundary/inlet".</summary>
    private sealed record Leaf(string Name, string File, bool IsInternal)
    {
        public static Leaf Of(XElement dataset)
        {
            string file = dataset.Attribute("file")?.Value ?? "";
            var nested = dataset.AncestorsAndSelf().Reverse();
            string[] names = [.. nested.Attributes("name").Select(name => name.Value)];
            string name = names.Length > 0 ? string.Join('/', names) : file;
            return new(name, file, names.Any(part => part is "internal" or "internalMesh"));
        }
    }
}
