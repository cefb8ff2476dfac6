using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.EnSight;

/// <summary>Reads a structured part: curvilinear, rectilinear or uniform. The first axis varies fastest.</summary>
internal static class EnSightGrid
{
    /// <summary>A few numbers can imply any count of nodes. A larger file may imply one for each byte.</summary>
    private const int FreeNodes = 1 << 22, MostNodes = (1 << 26) - 1;

    private static readonly string[] Options =
        ["curvilinear", "rectilinear", "uniform", "iblanked", "with_ghost", "range"];

    /// <param name="options">The words after "block".</param>
    /// <param name="next">The keywords that follow the part.</param>
    public static EnSightPart Read(EnSightScanner file, EnSightPart part, string[] options, out string[] next)
    {
        if (options.Except(Options).Any())
            throw file.Unexpected(options, "the kind of a block");
        int[] size = Size(file, options.Contains("range"));
        long nodes = Shapes.Count(size);
        if (nodes == 0)
        {
            next = file.Keywords();
            return part;
        }
        double[] points = Points(file, size, options);
        double[]? blanks = options.Contains("iblanked") ? file.Integers(nodes) : null;
        int count = (int)Shapes.Count(size.Select(length => Math.Max(1, length - 1)));
        double[]? ghosts = null;
        for (next = file.Keywords(); next is ["ghost_flags" or "node_ids" or "element_ids"]; next = file.Keywords())
        {
            double[] values = file.Integers(next[0] == "node_ids" ? nodes : count);
            ghosts = next[0] == "ghost_flags" ? values : ghosts;
        }
        return part with { Points = points, Blocks = [Cells(size, blanks, ghosts)] };
    }

    // With a range, the file holds only that piece of the block.
    private static int[] Size(EnSightScanner file, bool hasRange)
    {
        int[] size = [file.Count(), file.Count(), file.Count()];
        for (int axis = 0; hasRange && axis < 3; axis++)
        {
            int first = file.Count();
            size[axis] = file.Data.Count(file.Count() + 1.0 - first);
        }
        return size;
    }

    private static double[] Points(EnSightScanner file, int[] size, string[] options)
    {
        long nodes = Shapes.Count(size);
        if (!options.Contains("uniform") && !options.Contains("rectilinear"))
            return EnSightGeometry.Interleaved(file.Reals(3.0 * nodes), 3);
        file.ImpliedNodes += nodes;
        long most = Math.Clamp(file.Data.Rest.Length, FreeNodes, MostNodes);
        if (file.ImpliedNodes > most)
            throw file.Data.Fault($"its blocks imply more than the limit of {most} nodes");
        if (options.Contains("rectilinear"))
        {
            double[][] axes = Array.ConvertAll(size, length => file.Reals(length));
            return StructuredGrid.Points(size, (axis, i) => axes[axis][i]);
        }
        double[] origin = file.Reals(3), spacing = file.Reals(3);
        return StructuredGrid.Points(size, (axis, i) => origin[axis] + i * spacing[axis]);
    }

    // A node whose iblank is 0 lies outside, and so does each cell that touches it.
    private static EnSightBlock Cells(int[] size, double[]? blanks, double[]? ghosts)
    {
        var builder = new MeshBuilder("", new double[3 * Shapes.Count(size)]);
        StructuredGrid.AddCells(builder, size);
        CellBlock cells = builder.Build().Cells[0];
        int corners = cells.NodesPerCell;
        bool IsBlanked(int cell) =>
            blanks is not null && cells.Nodes[(cell * corners)..((cell + 1) * corners)].Any(node => blanks[node] == 0);
        bool IsKept(int cell) => (ghosts is null || ghosts[cell] == 0) && !IsBlanked(cell);
        return new("block", cells.Kind, cells.Count, Array.ConvertAll(cells.Nodes, node => node + 1.0))
        {
            Kept = blanks is null && ghosts is null ? null : [.. Enumerable.Range(0, cells.Count).Where(IsKept)],
        };
    }
}
