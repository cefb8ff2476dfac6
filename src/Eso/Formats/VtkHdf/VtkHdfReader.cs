using Eso.Formats.Hdf5;
using Eso.Formats.Meshes;

namespace Eso.Formats.VtkHdf;

/// <summary>
/// VTK's format in HDF5, whose group VTKHDF is one dataset or a collection of blocks. Partitions and blocks are joined,
/// except that a block named internal or internalMesh is taken alone.
/// </summary>
internal static class VtkHdfReader
{
    private const string Format = "a VTKHDF file";
    private const int LatestVersion = 2;

    public static Dataset Read(string path, Stream stream)
    {
        if (Hdf5Node.Root(path, stream, Format).Find("VTKHDF") is not { IsGroup: true } top)
            throw new InputException($"{path} is an HDF5 file with no group VTKHDF. As .h5, its arrays can be read.");
        if (top.Attribute("Version")?.Numbers is [> LatestVersion and var version, ..])
        {
            throw new InputException(
                $"{path} is in version {version} of VTKHDF, and {LatestVersion} is the latest that is read. "
                + "Save it from ParaView as .vtu.");
        }
        var (blocks, leftOut) = Blocks(top);
        var timed = blocks.FindAll(block => block.Times.Length > 0);
        double[] times = timed.FirstOrDefault()?.Times ?? [];
        if (timed.Any(block => !block.Times.SequenceEqual(times)))
            throw new InvalidDataException("its blocks have different times");

        Dataset At(int step)
        {
            var steps = blocks.ConvertAll(block => new VtkHdfStep(block.Group, block.Times.Length, step));
            var fieldData = steps is [var only] ? only.FieldData() : new VtkHdfStep(top, 0, step).FieldData();
            var joined = MeshPart.Join(path, steps.SelectMany(Parts), fieldData);
            return Ghosts.Remove(path, joined with { LeftOut = leftOut });
        }
        return TimeSteps.Join(times, At);
    }

    private static (List<Block> Blocks, List<SkippedEntry> LeftOut) Blocks(Hdf5Node top)
    {
        if (TypeOf(top) is not ("MultiBlockDataSet" or "PartitionedDataSetCollection"))
            return ([new(top, Times(top))], []);
        static string Name(Hdf5Node group) => group.Name[(group.Name.LastIndexOf('/') + 1)..];
        var groups = top.Members
            .Where(group => group.IsGroup && group.Attribute("Type") is not null)
            .DistinctBy(group => group.Address)
            .OrderBy(group => group.Attribute("Index")?.Numbers.FirstOrDefault())
            .ToList();
        var chosen = groups.Find(group => Name(group) is "internal" or "internalMesh") is { } inner ? [inner] : groups;
        var others = groups.Except(chosen).Select(group => new SkippedEntry(Name(group), "it is a block of its own"));
        var ownFields = chosen.Where(group => chosen.Count > 1 && group.Find("FieldData")?.MemberNames.Any() == true)
            .Select(group => new SkippedEntry($"{Name(group)}/FieldData", "it belongs to one of several blocks"));
        const string Remedy = "Extract that block in ParaView, and save it";
        return (
            chosen.ConvertAll(group => new Block(group, Times(group))),
            [.. others.Concat(ownFields).Select(entry => entry with { Remedy = Remedy })]);
    }

    private static IEnumerable<MeshPart> Parts(VtkHdfStep step) => TypeOf(step.Group) switch
    {
        "ImageData" => [VtkHdfGrids.Image(step)],
        "RectilinearGrid" => [VtkHdfGrids.Rectilinear(step)],
        "StructuredGrid" => [VtkHdfGrids.Curved(step)],
        "UnstructuredGrid" => VtkHdfPartitions.Read(step, isPolyData: false),
        "PolyData" => VtkHdfPartitions.Read(step, isPolyData: true),
        var other => throw new InputException(
            $"{step.Group.FilePath} holds the type '{other}', which is not read from VTKHDF. "
            + "Save it from ParaView as .vtu."),
    };

    // The first files had no Type.
    private static string TypeOf(Hdf5Node group) => group.Attribute("Type")?.Text
        ?? (group.Attribute("WholeExtent") is null ? "UnstructuredGrid" : "ImageData");

    private static double[] Times(Hdf5Node group)
    {
        if (group.Find("Steps") is not { } steps)
            return [];
        double[] times = StoredNumbers.Times(steps.Required("Values"));
        int count = StoredNumbers.Count(steps.Attribute("NSteps")?.Numbers is [var n] ? n : times.Length, "NSteps");
        return count <= times.Length
            ? times[..count]
            : throw new InvalidDataException($"it has {count} steps and {times.Length} times");
    }

    private sealed record Block(Hdf5Node Group, double[] Times);
}
