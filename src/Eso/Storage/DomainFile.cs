using Eso.Data;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Storage;

/// <summary>A grid's lengths, or a mesh's points and cells, in the model file.</summary>
internal static class DomainFile
{
    public static void Add(SafeTensors file, string name, Domain domain)
    {
        if (domain.Grid is { } grid)
            file.Add($"{name}.grid", [3], (int[])[grid.Layers, grid.Rows, grid.Columns]);
        if (domain.UserMesh is not { } mesh)
            return;
        file.Add($"{name}.points", [mesh.Nodes, 3], mesh.Points);
        file.Metadata[$"{name}.cells"] = string.Join(',', mesh.Cells.Select(block => Wording.Kebab($"{block.Kind}")));
        foreach (var (i, block) in mesh.Cells.Index())
        {
            file.Add($"{name}.cells.{i}", [block.Count, block.NodesPerCell], block.Nodes);
            if (block.Degrees is var (along, across, up))
                file.Add($"{name}.degrees.{i}", [3], (int[])[along, across, up]);
            if (block.Faces is null)
                continue;
            int[] faces = [.. block.Faces.SelectMany(PolyhedralCell.Flatten)];
            file.Add($"{name}.faces.{i}", [faces.Length], faces);
        }
        if (mesh.CellOrder is { } order)
            file.Add($"{name}.cell_order", [order.Length], order);
    }

    public static Domain ReadGrid(SafeTensors file, string name)
    {
        int[] lengths = file.Ints($"{name}.grid", 3);
        return new Domain(new Grid(lengths[0], lengths[1], lengths[2]));
    }

    /// <summary>Without a mesh, the basis alone says how many nodes there are.</summary>
    public static Domain ReadMesh(SafeTensors file, string name)
    {
        if (!file.Metadata.TryGetValue($"{name}.cells", out string? kinds))
            return new Domain(null, file.Shape($"{name}.basis")[0]);
        int nodes = file.Shape($"{name}.points")[0];
        CellBlock Block(string kind, int i)
        {
            var block = new CellBlock(
                Enum.Parse<CellKind>(kind.Replace("-", "", StringComparison.Ordinal), ignoreCase: true),
                file.Shape($"{name}.cells.{i}")[1],
                NodeNumbers(file, $"{name}.cells.{i}", nodes));
            if (file.Contains($"{name}.degrees.{i}"))
                return block with { Degrees = Degrees(file, $"{name}.degrees.{i}", block) };
            bool hasFaces = block.Kind == CellKind.Polyhedron;
            return hasFaces ? block with { Faces = Faces(file, $"{name}.faces.{i}", block) } : block;
        }
        CellBlock[] blocks = [.. kinds.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(Block)];
        var mesh = new Mesh("the model's mesh", file.Doubles($"{name}.points", nodes, 3), blocks);
        return new Domain(mesh with { CellOrder = CellOrder(file, $"{name}.cell_order", mesh) });
    }

    /// <summary>Checked here, because the kernels follow them without looking.</summary>
    public static int[] NodeNumbers(SafeTensors file, string name, int nodes)
    {
        int[] numbers = file.Ints(name);
        return numbers.AsSpan().ContainsAnyExceptInRange(0, nodes - 1)
            ? throw new InvalidDataException($"'{name}' names a node that does not exist.")
            : numbers;
    }

    private static int[]? CellOrder(SafeTensors file, string name, Mesh mesh)
    {
        if (!file.Contains(name))
            return null;
        int[] order = file.Ints(name, mesh.CellCount);
        return order.Order().SequenceEqual(Enumerable.Range(0, order.Length))
            ? order
            : throw new InvalidDataException($"'{name}' does not name each cell once.");
    }

    private static Degrees Degrees(SafeTensors file, string name, CellBlock block)
    {
        int[] numbers = file.Ints(name, 3);
        var degrees = new Degrees(numbers[0], numbers[1], numbers[2]);
        return LagrangeNodes.Fit(block.Kind, degrees, block.NodesPerCell)
            ? degrees
            : throw new InvalidDataException($"'{name}' does not fit the size of its cells.");
    }

    private static int[][][] Faces(SafeTensors file, string name, CellBlock block)
    {
        int[] numbers = file.Ints(name);
        int at = 0;
        InvalidDataException Misfit() => new($"'{name}' does not list the faces of its cells.");
        int Next(int least, int most) =>
            at < numbers.Length && numbers[at] >= least && numbers[at] <= most ? numbers[at++] : throw Misfit();
        T[] Counted<T>(Func<T> item) => [.. Enumerable.Range(0, Next(3, numbers.Length)).Select(_ => item())];
        int[] Face() => Counted(() => Next(0, block.NodesPerCell - 1));
        int[][][] faces = [.. Enumerable.Range(0, block.Count).Select(_ => Counted(Face))];
        return at == numbers.Length ? faces : throw Misfit();
    }
}
