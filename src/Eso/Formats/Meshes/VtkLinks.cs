namespace Eso.Formats.Meshes;

/// <summary>
/// Reads any of VTK's files, and follows those that only name others. One of these walks gives the dataset of one time.
/// </summary>
internal sealed class VtkLinks
{
    /// <summary>Symbolic links give a file any number of paths, so the files are counted too.</summary>
    private const int MostFiles = 100_000;

    private readonly HashSet<string> visited = [], entered = [];

    public static bool Reads(string path) => VtkIndex.IsOne(path)
        || Path.GetExtension(path).ToLowerInvariant() is ".vtk" or ".vtu" or ".vtp" or ".vti" or ".vtr" or ".vts";

    public static Dataset Read(string path, Stream stream)
    {
        if (!VtkIndex.IsOne(path))
            return WithNodes(path, Ghosts.Remove(path, Single(path, stream)));
        var index = VtkIndex.Read(path, stream);
        if (index.Links.Exists(link => link.Time is null) && index.Links.Exists(link => link.Time is not null))
            throw new InvalidDataException("some of its files have a time, and some have none");
        var steps = index.Links.GroupBy(link => link.Time).OrderBy(step => step.Key).ToList();
        Dataset At(int step) => InputFile.Guard(path, () =>
        {
            var walk = new VtkLinks();
            walk.Enter(path);
            var dataset = WithNodes(path, walk.Join(index with { Links = [.. steps[step]] }));
            return steps[step].Key is { } time ? dataset with { Times = [time] } : dataset;
        });

        var last = At(steps.Count - 1) with { LinkedFiles = new VtkLinkedFiles(index) };
        return steps.Count == 1 ? last : last with { Times = [.. steps.Select(step => step.Key!.Value)], AtTime = At };
    }

    /// <summary>The path that a link leads to, or null with the reason why it is not followed.</summary>
    public static string? Locate(string path, VtkLink link, out string fault)
    {
        string relative = link.File.Replace('\\', '/');
        string extension = Path.GetExtension(relative).ToLowerInvariant();
        string target = Path.Combine(Path.GetDirectoryName(path) ?? "", relative);
        fault = relative switch
        {
            _ when !Reads(relative) || extension is ".pvd" or ".series" =>
                "which is not a .vtu or another of VTK's files of one time. Save that block from ParaView as .vtu",

            // On Windows, such a path would connect to another computer.
            ['/', '/', ..] or ['/', '?', '?', ..] => "which is on a network. Name that file itself",
            _ when !File.Exists(target) => "which does not exist. Copy it along with this file",
            _ => "",
        };
        return fault == "" ? target : null;
    }

    /// <summary>A file that names no others, with its ghosts.</summary>
    private static Dataset Single(string path, Stream stream)
    {
        var dataset = path.EndsWith(".vtk", StringComparison.OrdinalIgnoreCase)
            ? LegacyVtkReader.Read(path, MeshFile.Contents(path, stream))
            : VtuReader.Read(VtkXml.Read(path, stream));
        return dataset with { Mesh = () => InputFile.Guard(path, dataset.Mesh), Path = path };
    }

    private static Dataset WithNodes(string path, Dataset dataset) =>
        dataset.Points.Tuples > 0 ? dataset : throw MeshBuilder.NoNodes(path);

    /// <summary>The dataset that the links of one time make up, without ghosts.</summary>
    private Dataset Join(VtkIndex index)
    {
        var dataset = index.IsParallel ? Pieces(index) : Blocks(index);
        double[] times = Dataset.TimeIn(index.FieldData.Arrays);
        var passed = index.Passed.Select(link =>
            new SkippedEntry(link.Block, $"it is a block of its own, in {link.File}") { Remedy = "Name that file" });
        var fieldData = new DataSection();
        fieldData.Arrays.AddRange(dataset.FieldData.Arrays);
        fieldData.Skipped.AddRange(dataset.FieldData.Skipped);
        HashSet<string> taken = [.. fieldData.Arrays.Select(a => a.Name), .. fieldData.Skipped.Select(e => e.Name)];
        fieldData.Arrays.AddRange(index.FieldData.Arrays.Where(array => !taken.Contains(array.Name)));
        fieldData.Skipped.AddRange(index.FieldData.Skipped.Where(entry => !taken.Contains(entry.Name)));
        return dataset with
        {
            FieldData = fieldData,
            PrefersCells = dataset.PrefersCells || index.Links[0].IsInternal,
            Times = times.Length > 0 ? times : dataset.Times,
            LeftOut = [.. passed, .. dataset.LeftOut],
        };
    }

    private Dataset Pieces(VtkIndex index)
    {
        string kind = index.Element!.Name.LocalName;
        if (kind is "PUnstructuredGrid" or "PPolyData")
            return MeshPieces.Join(index.Path, index.Links.Select(link => Follow(index, link, WithGhosts)));

        var image = kind == "PImageData" && index.Element.Attribute("Spacing") is not null ? index.Element : null;
        IEnumerable<GridPiece> Read(VtkLink link) =>
            Follow(index, link, (path, stream) => VtuGrids.Pieces(VtkXml.Read(path, stream), image))
                .Select(piece => piece with { Own = link.Extent });

        // A file may serve several extents.
        var links = index.Links.GroupBy(link => link.File)
            .Select(uses => uses.Count() == 1 ? uses.First() : new(uses.Key));
        var whole = Extent.Of(index.Element, "WholeExtent");
        return Ghosts.Remove(index.Path, GridPieces.Join(index.Path, [.. links.SelectMany(Read)], whole));
    }

    private Dataset Blocks(VtkIndex index)
    {
        (string, Dataset) Block(IEnumerable<VtkLink> pieces)
        {
            List<VtkLink> links = [.. pieces.Distinct()];
            if (links is [{ Time: { } time }, _, ..])
            {
                throw new InputException(
                    $"{index.Path} names several files at the time {time}, such as {links[0].File} and "
                    + $"{links[1].File}, and not as different parts. Name one of them.");
            }
            return (links[0].Block, MeshPieces.Join(index.Path, links.Select(link => Follow(index, link, WithGhosts))));
        }
        return DatasetBlocks.Join(index.Path, [.. index.Links.GroupBy(link => link.Whole).Select(Block)]);
    }

    private Dataset WithGhosts(string path, Stream stream) =>
        VtkIndex.IsOne(path) ? Join(VtkIndex.Read(path, stream)) : Single(path, stream);

    private T Follow<T>(VtkIndex index, VtkLink link, Func<string, Stream, T> read)
    {
        string path = Locate(index.Path, link, out string fault)
            ?? throw new InputException($"{index.Path} names '{link.File}', {fault}.");
        string full = Enter(path);
        if (!visited.Add(full) || visited.Count > MostFiles)
        {
            throw new InputException(
                $"{index.Path} names '{link.File}' a second time, or after {MostFiles} other files. "
                + "Name the block's own file.");
        }
        using var stream = InputFile.Open(path);
        var result = InputFile.Guard(path, () => read(path, stream));
        entered.Remove(full);
        return result;
    }

    private string Enter(string path)
    {
        string full = Path.GetFullPath(path);
        return entered.Add(full) && entered.Count <= FileLimits.Nesting ? full : throw new InputException(
            $"{full} leads back to itself, or through more than {FileLimits.Nesting} files. "
            + "Name the block's own file.");
    }
}
