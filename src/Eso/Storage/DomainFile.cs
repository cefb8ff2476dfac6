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
        if (domain.Mesh is not { } mesh)
            return;
        file.Add($"{name}.points", [mesh.Nodes, 3], mesh.Points);
        file.Metadata[$"{name}.cells"] = string.Join(',', mesh.Cells.Select(block => Wording.Kebab($"{block.Kind}")));
        foreach (var (i, block) in mesh.Cells.Index())
            file.Add($"{name}.cells.{i}", [block.Count, block.NodesPerCell], block.Nodes);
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
        CellBlock Block(string kind, int i) => new(
            Enum.Parse<CellKind>(kind, ignoreCase: true),
            file.Shape($"{name}.cells.{i}")[1],
            NodeNumbers(file, $"{name}.cells.{i}", nodes));
        CellBlock[] blocks = [.. kinds.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(Block)];
        return new Domain(new Mesh("the model's mesh", file.Doubles($"{name}.points", nodes, 3), blocks));
    }

    /// <summary>Checked here, because the kernels follow them without looking.</summary>
    public static int[] NodeNumbers(SafeTensors file, string name, int nodes)
    {
        int[] numbers = file.Ints(name);
        return numbers.AsSpan().ContainsAnyExceptInRange(0, nodes - 1)
            ? throw new InvalidDataException($"'{name}' names a node that does not exist.")
            : numbers;
    }
}
