using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>A partition or a block, with nodes of its own. <paramref name="AddCells"/> counts those from 0.</summary>
internal sealed record MeshPart(DataArray Points, int Cells, Action<MeshBuilder> AddCells)
{
    public DataSection PointData { get; } = new();

    public DataSection CellData { get; } = new();

    /// <summary>One after the other, with their shared nodes apart. An array is NaN in a part that lacks it.</summary>
    public static Dataset Join(string path, IEnumerable<MeshPart> all, DataSection fieldData)
    {
        var parts = all.Where(part => part.Points.Tuples > 0).ToList();
        if (parts.Count == 0)
        {
            throw new InputException(
                $"{path} holds no nodes. Check that it is the file you meant, and that the mesh was exported.");
        }
        int[] nodes = Starts(parts.Select(part => part.Points.Tuples));
        int[] cells = Starts(parts.Select(part => part.Cells));
        var points = Stack(path, [.. parts.Select(part => part.Points).Index()], nodes);
        var pointData = Stack(path, parts.Select(part => part.PointData), nodes);
        var cellData = Stack(path, parts.Select(part => part.CellData), cells);
        return new(points, Build, pointData, cellData, fieldData);

        Mesh Build()
        {
            var mesh = new MeshBuilder(path, points.Values());
            foreach (var (i, part) in parts.Index())
            {
                mesh.Piece = (nodes[i], part.Points.Tuples);
                part.AddCells(mesh);
            }
            return mesh.Build();
        }
    }

    /// <summary>The cells of a grid with this many nodes along each axis.</summary>
    public static int[] CellsAlong(int[] size) => Array.ConvertAll(size, nodes => Math.Max(1, nodes - 1));

    // Where each part starts, and then where the last ends.
    private static int[] Starts(IEnumerable<int> counts)
    {
        List<int> starts = [0];
        foreach (int count in counts)
            starts.Add(StoredNumbers.Count((long)starts[^1] + count, "the size of its parts together"));
        return [.. starts];
    }

    private static DataSection Stack(string path, IEnumerable<DataSection> sections, int[] starts)
    {
        var joined = new DataSection();
        joined.Skipped.AddRange(sections.SelectMany(section => section.Skipped).DistinctBy(entry => entry.Name));
        var unusable = joined.Skipped.Select(entry => entry.Name).ToHashSet();
        var arrays = sections.SelectMany((section, part) => section.Arrays.Select(array => (Part: part, Array: array)));
        foreach (var named in arrays.GroupBy(one => one.Array.Name).Where(named => !unusable.Contains(named.Key)))
        {
            if (named.DistinctBy(one => one.Part).Count() < named.Count())
                joined.Skip(named.Key, "several entries have this name");
            else if (named.DistinctBy(one => one.Array.Components).Count() > 1)
                joined.Skip(named.Key, "its number of components differs from part to part");
            else
                joined.Arrays.Add(Stack(path, [.. named], starts));
        }
        return joined;
    }

    private static DataArray Stack(string path, (int Part, DataArray Array)[] arrays, int[] starts)
    {
        var first = arrays[0].Array;
        return starts.Length == 2 ? first : first with { Tuples = starts[^1], Values = Values };

        double[] Values()
        {
            double[] values = Shapes.Allocate([starts[^1], first.Components], $"{path}, variable '{first.Name}'");
            Array.Fill(values, double.NaN);
            foreach (var (part, array) in arrays)
                array.Values().CopyTo(values, starts[part] * first.Components);
            return values;
        }
    }
}
