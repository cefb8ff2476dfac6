using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A domain's tensors in the model file. A grid's basis is a formula, and is stored only if the user supplied another.</summary>
internal static class SpaceFile
{
    public static void Add(SafeTensors file, string name, Space space)
    {
        var (domain, spectral) = (space.Domain, space.Spectral);
        if (domain.Grid is null || domain.Basis is not null)
            file.Add($"{name}.basis", [space.Nodes, spectral.Modes], spectral.Basis);
        if (domain.Grid is { } grid)
            file.Add($"{name}.grid", [3], (int[])[grid.Layers, grid.Rows, grid.Columns]);
        else
            file.Add($"{name}.neighbours", [space.Nodes, spectral.Neighbours.Most], spectral.Neighbours.Index);
        if (domain.Mesh is not { } mesh)
            return;
        file.Add($"{name}.points", [mesh.Nodes, 3], mesh.Points);
        file.Metadata[$"{name}.cells"] = string.Join(',', mesh.Cells.Select(block => Setting.Kebab(block.Kind.ToString())));
        foreach (var (i, block) in mesh.Cells.Index())
            file.Add($"{name}.cells.{i}", [block.Count, block.NodesPerCell], block.Nodes);
    }

    public static Space Read(SafeTensors file, string name, string kind, RunSettings settings)
    {
        float[] Basis(int nodes) => file.Floats($"{name}.basis", nodes, settings.Modes!.Value);
        if (kind == "grid")
        {
            int[] lengths = file.Ints($"{name}.grid", 3);
            var grid = new Grid(lengths[0], lengths[1], lengths[2]);
            float[]? own = settings.Basis is null ? null : Basis(grid.Nodes);
            var basis = own is null ? null : new NdArray([grid.Nodes, settings.Modes!.Value], Array.ConvertAll(own, x => (double)x));
            return Space.OnGrid(new Domain(grid) { Basis = basis }, grid, settings, own);
        }

        int nodes = file.Shape($"{name}.neighbours")[0];
        var spectral = new SpectralDomain(Basis(nodes), Neighbours.OfTable(Indices(file, $"{name}.neighbours", nodes), nodes));
        if (!file.Metadata.TryGetValue($"{name}.cells", out string? kinds))
            return new Space(new Domain(null, nodes), spectral, settings);
        var blocks = kinds.Split(',', StringSplitOptions.RemoveEmptyEntries).Select((cell, i) => new CellBlock(
            Enum.Parse<CellKind>(cell, ignoreCase: true), file.Shape($"{name}.cells.{i}")[1], Indices(file, $"{name}.cells.{i}", nodes)));
        return new Space(new Domain(new Mesh("the model's mesh", file.Doubles($"{name}.points", nodes, 3), [.. blocks])), spectral, settings);
    }

    // The kernels follow these without looking.
    private static int[] Indices(SafeTensors file, string name, int nodes)
    {
        int[] indices = file.Ints(name);
        return indices.AsSpan().ContainsAnyExceptInRange(0, nodes - 1)
            ? throw new InvalidDataException($"'{name}' names a node that does not exist.")
            : indices;
    }
}
