using Eso.Formats.Meshes;

namespace Eso.Formats.VtkHdf;

/// <summary>The structured datasets, whose arrays are [time, z, y, x, component], less any needless axes.</summary>
internal static class VtkHdfGrids
{
    public static MeshPart Image(VtkHdfStep step)
    {
        double[] extent = Numbers(step, "WholeExtent", 6);
        double[] origin = Numbers(step, "Origin", 3), spacing = Numbers(step, "Spacing", 3);
        double[] direction = Numbers(step, "Direction", 9, [1, 0, 0, 0, 1, 0, 0, 0, 1]);
        int[] size = Size(extent.Chunk(2).Select(ends => ends[1] - ends[0] + 1));

        // position = origin + direction (spacing × index)
        double[] Points()
        {
            double[] points = StructuredGrid.Points(size, (axis, i) => (extent[2 * axis] + i) * spacing[axis]);
            for (int at = 0; at < points.Length; at += 3)
            {
                var (x, y, z) = (points[at], points[at + 1], points[at + 2]);
                for (int axis = 0; axis < 3; axis++)
                {
                    var row = direction.AsSpan(3 * axis);
                    points[at + axis] = origin[axis] + row[0] * x + row[1] * y + row[2] * z;
                }
            }
            return points;
        }
        return Grid(step, size, Points);
    }

    public static MeshPart Rectilinear(VtkHdfStep step)
    {
        int[] size = Size(Numbers(step, "Dimensions", 3));
        Func<double[]> Line(int length, int axis)
        {
            string name = $"{"XYZ"[axis]}Coordinates";
            var stored = step.Group.Required(name);
            int? first = step.Entry($"{name}Offsets");
            return stored.Shape is [var all] && (all == length || first is not null)
                ? VtkHdfStep.Rows(stored, first ?? 0, length)
                : throw new InvalidDataException($"its {name} do not fit its Dimensions");
        }
        var lines = size.Select(Line).ToList();
        return Grid(step, size, () =>
        {
            var positions = lines.ConvertAll(line => line());
            return StructuredGrid.Points(size, (axis, i) => positions[axis][i]);
        });
    }

    public static MeshPart Curved(VtkHdfStep step)
    {
        int[] size = Size(Numbers(step, "Dimensions", 3));
        var points = step.Group.Required("Points");
        if (Components(points.Shape, size) == 3)
            return Grid(step, size, () => points.Read().Values);
        return step.IsTimed && points.Shape is [var steps, .. var rest] && steps == step.Steps
            && Components(rest, size) == 3
            ? Grid(step, size, VtkHdfStep.Rows(points, step.Step, 1))
            : throw new InvalidDataException("its Points do not fit its Dimensions");
    }

    private static double[] Numbers(VtkHdfStep step, string name, int count, double[]? otherwise = null) =>
        (step.Group.Attribute(name)?.Numbers ?? otherwise) is { } numbers && numbers.Length == count
            ? numbers
            : throw new InvalidDataException($"its grid has no {name} of {count} numbers");

    private static int[] Size(IEnumerable<double> lengths) =>
        [.. lengths.Select(length => StoredNumbers.Count(length, "the length of its grid"))];

    /// <summary>Null unless the shape has a tuple for each place of the grid.</summary>
    private static int? Components(IEnumerable<int> shape, int[] size)
    {
        int[] expected = [.. Enumerable.Reverse(size).Where(length => length != 1)];
        int[] lengths = [.. shape.Where(length => length != 1)];
        if (!lengths.AsSpan().StartsWith(expected) || lengths.Length > expected.Length + 1)
            return null;
        return lengths.Length > expected.Length ? lengths[^1] : 1;
    }

    private static MeshPart Grid(VtkHdfStep step, int[] size, Func<double[]> points)
    {
        int nodes = StoredNumbers.ImpliedNodes(step.Group.FilePath, size, step.Group.FileBytes);
        int[] cells = MeshPart.CellsAlong(size);
        var positions = new DataArray("points", ElementType.Float64, nodes, 3, points);
        var part = new MeshPart(positions, (int)Shapes.Count(cells), mesh => StructuredGrid.AddCells(mesh, size));
        AddArrays(step, "PointData", size, part.PointData);
        AddArrays(step, "CellData", cells, part.CellData);
        return part;
    }

    private static void AddArrays(VtkHdfStep step, string kind, int[] size, DataSection section)
    {
        foreach (var (name, variable) in step.Arrays(kind, section.Skipped))
        {
            if (Components(variable.Shape.Skip(step.IsTimed ? 1 : 0), size) is not { } components)
            {
                section.Skip(name, $"its shape, {Shapes.Text(variable.Shape)}, does not fit the grid");
                continue;
            }
            var values = step.IsTimed
                ? VtkHdfStep.Rows(variable, step.Entry($"{kind}Offsets/{name}") ?? step.Step, 1)
                : () => variable.Read().Values;
            section.Arrays.Add(new(name, StoredNumbers.TypeOf(variable), (int)Shapes.Count(size), components, values));
        }
    }
}
