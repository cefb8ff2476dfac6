using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.NetCdf;

/// <summary>
/// The nodes that a NetCDF file's coordinates give, with x varying fastest, and no cells. The coordinates may each have
/// their own dimension, or share theirs, as those of a curved grid or of scattered points do.
/// </summary>
internal static class NetCdfMesh
{
    private static readonly string[] Space = [NetCdfAxes.X, NetCdfAxes.Y, NetCdfAxes.Z];

    public static bool HasExtension(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".nc" or ".nc4" or ".cdf";

    public static Mesh Read(string path, Stream stream)
    {
        var contents = NetCdfContents.Read(path, stream, NetCdfFile.Format);
        var axes = new NetCdfAxes(contents);
        var coordinates = Coordinates(path, contents, axes);
        string[] dimensions =
        [
            .. coordinates.SelectMany(coordinate => coordinate?.Dimensions ?? []).Distinct()
                .OrderByDescending(name => Array.IndexOf(Space, axes.Of(name))),
        ];
        int[] size = Array.ConvertAll(dimensions, name => contents.Dimensions[name]);
        double[] points = new double[3 * StoredNumbers.ImpliedNodes(path, size, stream.Length)];
        for (int axis = 0; axis < 3; axis++)
        {
            if (coordinates[axis] is { } coordinate)
                Spread(contents.Unpacked(coordinate), coordinate.Dimensions, dimensions, size, points, axis);
        }
        return new MeshBuilder(path, points).Build();
    }

    private static NetCdfVariable?[] Coordinates(string path, NetCdfContents contents, NetCdfAxes axes)
    {
        var found = Array.ConvertAll(Space, axes.Coordinates);
        if (found.All(candidates => candidates.Count == 0))
        {
            bool IsSpatial(string dimension) => dimension != "" && axes.Of(dimension) != NetCdfAxes.Time;
            var marked = contents.Variables.Values
                .Where(variable => variable is { IsText: false, Dimensions.Length: > 0 })
                .Where(variable => variable.Dimensions.All(IsSpatial))
                .ToLookup(NetCdfAxes.Marked);
            found = Array.ConvertAll(Space, axis => marked[axis].ToList());
        }
        if (found.All(candidates => candidates.Count == 0))
        {
            throw new InputException(
                $"{path} has no coordinates for x, y or z. Give them the attribute axis, or name a mesh file.");
        }
        if (Array.Find(found, candidates => candidates.Count > 1) is { } several)
        {
            throw new InputException(
                $"{path} has several coordinates for one axis: {Wording.Listed(several.ConvertAll(one => one.Name))}. "
                + "Copy one grid's variables to a new file, as nccopy -V does.");
        }
        return Array.ConvertAll(found, candidates => candidates.SingleOrDefault());
    }

    // A coordinate is repeated along the dimensions that it lacks.
    private static void Spread(
        ArrayVariable coordinate, string[] own, string[] dimensions, int[] size, double[] points, int axis)
    {
        int[] places = Array.ConvertAll(own, name => Array.IndexOf(dimensions, name));
        if (!coordinate.Shape.SequenceEqual(places.Select(place => size[place])))
            throw new InvalidDataException($"'{coordinate.Name}' does not have the lengths of its dimensions");
        double[] values = coordinate.Read().Values;
        long[] strides = Shapes.Strides(size);
        for (int node = 0; node < points.Length / 3; node++)
        {
            long index = 0;
            foreach (int place in places)
                index = index * size[place] + node / strides[place] % size[place];
            points[3 * node + axis] = values[index];
        }
    }
}
