using Eso.Formats.Meshes;

namespace Eso.Formats.VtkHdf;

/// <summary>
/// The partitions of an unstructured grid or of poly data. Each array holds them end to end, and each numbers its own
/// nodes from 0.
/// </summary>
internal static class VtkHdfPartitions
{
    // Cell data count the cells of each partition in this order.
    private static readonly (string Group, int Type)[] PolyCells =
    [
        ("Vertices", CellType.VtkPolyVertex), ("Lines", CellType.VtkPolyLine), ("Polygons", CellType.VtkPolygon),
        ("Strips", CellType.VtkTriangleStrip),
    ];

    public static List<MeshPart> Read(VtkHdfStep step, bool isPolyData)
    {
        var group = step.Group;
        int stored = group.Required("NumberOfPoints").Shape.FirstOrDefault();
        int count = step.Entry("NumberOfParts") ?? (step.IsTimed ? stored / step.Steps : stored);
        int first = step.Entry("PartOffsets") ?? (step.IsTimed && stored > count ? step.Step * count : 0);
        if (count > FileLimits.Entries)
            throw new InvalidDataException($"it has more than {FileLimits.Entries} partitions, the limit");
        var kinds = (isPolyData ? PolyCells : [("", 0)]).Index().Where(kind => group.Find(kind.Item.Group) is not null);
        var lists = kinds.Select(kind => CellLists(step, kind.Item, kind.Index, first, count)).ToList();

        var points = group.Required("Points");
        if (points.Shape is not [_, 3])
            throw new InvalidDataException("its points do not have three components");
        long firstPoint = step.Entry("PointOffsets") ?? 0;
        long firstCell = kinds.Sum(kind => (long)(step.Entry("CellOffsets", kind.Index) ?? 0));
        var parts = new List<MeshPart>();
        long point = firstPoint;
        foreach (var (i, nodes) in Counts(step, "NumberOfPoints", first, count).Index())
        {
            var own = lists.ConvertAll(list => list[i]);
            int cells = StoredNumbers.Count(own.Sum(list => (long)list.Count), "a partition's number of cells");
            parts.Add(new(VtkHdfStep.Tuples("points", points, point, nodes), cells, mesh => own.ForEach(AddTo(mesh))));
            point += nodes;
        }
        AddArrays(step, "PointData", firstPoint, parts.ConvertAll(part => (part.PointData, part.Points.Tuples)));
        AddArrays(step, "CellData", firstCell, parts.ConvertAll(part => (part.CellData, part.Cells)));
        bool hasCellData = parts.Any(part => part.CellData.Arrays.Count > 0);
        if (hasCellData && !lists.SelectMany(list => list).All(list => Dataset.StayWhole(list.Types(), list.Ends())))
            parts.ForEach(part => part.CellData.SkipAll(Dataset.SplitCells));
        return parts;

        Action<CellList> AddTo(MeshBuilder mesh) => list =>
        {
            double[] types = list.Types();
            if (types.Contains(CellType.VtkPolyhedron))
            {
                throw new InputException(
                    $"{group.FilePath} has polyhedra, which are not read from VTKHDF. Save it from ParaView as .vtu.");
            }
            mesh.AddVtk(isPolyData && types is [CellType.VtkPolygon, ..] ? null : types, list.Ends(), list.Nodes());
        };
    }

    // Offsets has one entry more than there are cells, in each partition of each step.
    private static List<CellList> CellLists(
        VtkHdfStep step, (string Group, int Type) kind, int column, int first, int count)
    {
        int[] cells = Counts(step, $"{kind.Group}/NumberOfCells", first, count);
        int[] ids = Counts(step, $"{kind.Group}/NumberOfConnectivityIds", first, count);
        long cell = step.Entry("CellOffsets", column) ?? 0;
        long id = step.Entry("ConnectivityIdOffsets", column) ?? 0;
        var lists = new List<CellList>();
        for (int i = 0; i < count; cell += cells[i], id += ids[i], i++)
        {
            int length = cells[i];
            Func<double[]> Rows(string name, long start, int rows) => length == 0
                ? () => []
                : VtkHdfStep.Rows(step.Group.Required($"{kind.Group}/{name}"), start, rows);
            var ends = Rows("Offsets", cell + first + i + 1, length);
            var types = kind.Type == 0 ? Rows("Types", cell, length) : () => [.. Enumerable.Repeat(kind.Type, length)];
            lists.Add(new(length, types, ends, Rows("Connectivity", id, ids[i])));
        }
        return lists;
    }

    private static int[] Counts(VtkHdfStep step, string name, int first, int count)
    {
        double[] counts = VtkHdfStep.Rows(step.Group.Required(name), first, count)();
        return counts.Length == count
            ? Array.ConvertAll(counts, value => StoredNumbers.Count(value, $"an entry of {name}"))
            : throw new InvalidDataException($"{name} is not a list");
    }

    private static void AddArrays(VtkHdfStep step, string kind, long start, List<(DataSection Data, int Rows)> parts)
    {
        List<SkippedEntry> unusable = [];
        long total = parts.Sum(part => (long)part.Rows);
        foreach (var (name, variable) in step.Arrays(kind, unusable))
        {
            long row = step.Entry($"{kind}Offsets/{name}") ?? start;
            if (variable.Shape is not [var rows, ..] || (step.IsTimed ? row + total > rows : rows != total))
            {
                unusable.Add(new(name, $"its shape, {Shapes.Text(variable.Shape)}, does not fit the mesh"));
                continue;
            }
            foreach (var (section, length) in parts)
            {
                section.Arrays.Add(VtkHdfStep.Tuples(name, variable, row, length));
                row += length;
            }
        }
        parts.ForEach(part => part.Data.Skipped.AddRange(unusable));
    }

    private sealed record CellList(int Count, Func<double[]> Types, Func<double[]> Ends, Func<double[]> Nodes);
}
