using Eso.Formats.Hdf5;

namespace Eso.Formats.NetCdf;

/// <summary>
/// NetCDF in HDF5. A dimension is a dataset that is marked as a scale, and holds the coordinate variable if there is
/// one. Other variables refer to their dimensions' datasets.
/// </summary>
internal sealed class NetCdf4Reader
{
    private const string BareDimension = "This is a netCDF dimension but not a netCDF variable";

    // Before the name of a variable that is named like a dimension, and is not its coordinate.
    private const string NoCoordinate = "_nc4_non_coord_";

    private readonly NetCdfContents contents;
    private readonly List<Hdf5Node> datasets = [];
    private readonly HashSet<long> groups = [];
    private readonly Dictionary<long, string> scalesByAddress = [];
    private readonly Dictionary<double, string> scalesById = [];

    private NetCdf4Reader(string path) => contents = new(path);

    /// <summary>Before version 4.4.1, the library left its marks on the dimensions alone.</summary>
    public static bool Recognises(Hdf5Node root)
    {
        const int MostTried = 32;
        static bool IsMarked(Hdf5Node node) => node.Attributes.Keys.Any(
            name => name is "_NCProperties" or "_nc3_strict" or "_Netcdf4Dimid" or "_Netcdf4Coordinates");
        return IsMarked(root) || root.Members.Take(MostTried).Any(node => IsMarked(node) || IsBareDimension(node));
    }

    public static NetCdfContents Read(Hdf5Node root)
    {
        var reader = new NetCdf4Reader(root.FilePath);
        reader.Collect(root, 0);

        // Each variable grows by itself, and an unlimited dimension is as long as the longest.
        reader.ForEach(reader.Measure);
        reader.ForEach(reader.Add);
        return reader.contents;
    }

    private static bool IsScale(Hdf5Node node) => node.Attribute("CLASS")?.Text == "DIMENSION_SCALE";

    private static bool IsBareDimension(Hdf5Node node) =>
        IsScale(node) && node.Attribute("NAME")?.Text?.StartsWith(BareDimension, StringComparison.Ordinal) == true;

    private static string NameOf(Hdf5Node node) => node.Name.Replace(NoCoordinate, "", StringComparison.Ordinal);

    private void Collect(Hdf5Node group, int depth)
    {
        if (depth > FileLimits.Nesting || !groups.Add(group.Address))
        {
            contents.Unusable[group.Name] = "it is a second name for a group, or is nested too deeply";
            return;
        }
        foreach (string name in group.MemberNames)
        {
            if (group.Find(name) is not { } member)
                contents.Unusable[group.NameOf(name)] = Hdf5Link.NotFollowed;
            else if (member.IsGroup)
                Collect(member, depth + 1);
            else
                Note(member);
        }
    }

    private void Note(Hdf5Node dataset)
    {
        if (datasets.Count == FileLimits.Entries)
            throw new InvalidDataException($"it has more than {FileLimits.Entries} entries, the limit");
        datasets.Add(dataset);
        if (!IsScale(dataset))
            return;
        scalesByAddress[dataset.Address] = dataset.Name;
        if (dataset.Attribute("_Netcdf4Dimid")?.Numbers is [var id])
            scalesById[id] = dataset.Name;
    }

    // A dataset that proves unusable is listed, and takes no further part.
    private void ForEach(Action<Hdf5Node> action) => datasets.RemoveAll(dataset =>
    {
        try
        {
            action(dataset);
            return false;
        }
        catch (UnusableEntryException e)
        {
            contents.Unusable[NameOf(dataset)] = e.Message;
            return true;
        }
    });

    private void Measure(Hdf5Node node)
    {
        int[] lengths = node.Dataset(node.Name).Space().Lengths;
        foreach (var (name, length) in Dimensions(node, lengths.Length).Zip(lengths).Where(axis => axis.First != ""))
            contents.Dimensions[name] = Math.Max(length, contents.Dimensions.GetValueOrDefault(name));
    }

    private void Add(Hdf5Node node)
    {
        if (IsBareDimension(node))
            return;
        var (lengths, largest) = node.Dataset(node.Name).Space();
        string[] dimensions = Dimensions(node, lengths.Length);
        for (int axis = 0; axis < lengths.Length; axis++)
        {
            if (largest[axis] == Hdf5Storage.Undefined && dimensions[axis] != "")
                lengths[axis] = contents.Dimensions[dimensions[axis]];
        }
        var dataset = node.Dataset(NameOf(node), lengths);
        contents.Add(new(dataset.Variable(), dimensions, node.Attribute)
        {
            IsText = node.HoldsCharacters,
            IsPrefilled = dataset.HasFill,
        });
    }

    private string[] Dimensions(Hdf5Node node, int rank)
    {
        long[] addresses = node.Attributes.GetValueOrDefault("DIMENSION_LIST")?.FirstReferences() ?? [];
        if (addresses.Length == rank)
            return Array.ConvertAll(addresses, address => scalesByAddress.GetValueOrDefault(address, ""));
        if (rank == 1 && IsScale(node))
            return [node.Name];
        double[] ids = node.Attribute("_Netcdf4Coordinates")?.Numbers ?? [];
        return ids.Length == rank
            ? Array.ConvertAll(ids, id => scalesById.GetValueOrDefault(id, ""))
            : [.. Enumerable.Repeat("", rank)];
    }
}
