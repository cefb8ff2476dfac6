using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Lists several datasets one after the other, as one. No nodes are merged.</summary>
internal static class DatasetJoin
{
    /// <summary>It has the arrays that all parts have, and the first part's field data.</summary>
    /// <param name="parts">Each with nodes.</param>
    /// <param name="noun">What the parts are, for messages.</param>
    public static Dataset Of(string path, List<Dataset> parts, string noun = "piece")
    {
        if (parts is [var only])
            return only;
        if (parts.Count == 0)
        {
            var none = new DataArray("points", ElementType.Float64, 0, 3, () => []);
            return new(none, () => throw MeshBuilder.NoNodes(path), new(), new(), new());
        }
        var points = Join(parts.ConvertAll(part => part.Points));
        var pointData = Join([.. parts.Select(part => (part.PointData, (Func<int>)(() => part.Points.Tuples)))], noun);
        var cellData = Join([.. parts.Select(part => (part.CellData, (Func<int>)(() => CellsOf(part))))], noun);
        Mesh Build() => Join(path, parts.ConvertAll(part => part.Mesh()));
        return new(points, Build, pointData, cellData, parts[0].FieldData)
        {
            PrefersCells = parts.Exists(part => part.PrefersCells),
            LeftOut = [.. parts.SelectMany(part => part.LeftOut).Distinct()],
        };
    }

    public static int CellsOf(Dataset part) =>
        part.CellData.Arrays is [var any, ..] ? any.Tuples : part.Mesh().CellCount;

    private static Mesh Join(string path, List<Mesh> meshes)
    {
        var blocks = new CellBlocks();
        int first = 0;
        foreach (var mesh in meshes)
        {
            blocks.AddFrom(mesh, _ => true, node => first + node);
            first += mesh.Nodes;
        }
        return blocks.ToMesh(path, Concatenate(meshes.Select(mesh => mesh.Points), 3 * first));
    }

    /// <param name="parts">Rows are counted only for a part that lacks an array, as that may take its mesh.</param>
    private static DataSection Join(List<(DataSection Data, Func<int> Rows)> parts, string noun)
    {
        var joined = new DataSection();
        joined.Skipped.AddRange(parts.SelectMany(part => part.Data.Skipped).DistinctBy(entry => entry.Name));
        var unusable = joined.Skipped.Select(entry => entry.Name).ToHashSet();
        var named = parts.SelectMany((part, i) => part.Data.Arrays.Select(array => (Part: i, Array: array)))
            .Where(found => !unusable.Contains(found.Array.Name))
            .GroupBy(found => found.Array.Name);
        var filled = new Lazy<int>(() => parts.Count(part => part.Rows() > 0));
        foreach (var group in named)
        {
            List<DataArray> arrays = [.. group.Select(found => found.Array)];
            bool areAlike = arrays.DistinctBy(array => array.Components).Count() == 1
                && group.DistinctBy(found => found.Part).Count() == arrays.Count;
            if (areAlike && (arrays.Count == parts.Count || arrays.Count(array => array.Tuples > 0) == filled.Value))
            {
                joined.Arrays.Add(Join(arrays));
            }
            else if (areAlike && Ghosts.AreFlags(arrays[0]))
            {
                // A part with no ghosts need not say so.
                var own = group.ToDictionary(found => found.Part, found => found.Array);
                DataArray Zeros(int rows) => arrays[0] with { Tuples = rows, Values = () => new double[rows] };
                joined.Arrays.Add(Join([.. parts.Select((part, i) => own.GetValueOrDefault(i) ?? Zeros(part.Rows()))]));
            }
            else
            {
                joined.Skip(group.Key, $"it does not appear once, with the same components, in every {noun}");
            }
        }
        return joined;
    }

    private static DataArray Join(List<DataArray> parts)
    {
        long length = parts.Sum(part => (long)part.Tuples * part.Components);
        if (length > VtuDecoder.MostValues)
        {
            throw new InvalidDataException(
                $"the pieces of '{parts[0].Name}' have more than {VtuDecoder.MostValues} values, the limit");
        }
        return parts[0] with
        {
            Tuples = parts.Sum(part => part.Tuples),
            Values = () => Concatenate(parts.Select(part => part.Values()), (int)length),
        };
    }

    private static double[] Concatenate(IEnumerable<double[]> parts, int length)
    {
        double[] all = new double[length];
        int at = 0;
        foreach (double[] part in parts)
        {
            part.CopyTo(all, at);
            at += part.Length;
        }
        return all;
    }
}
