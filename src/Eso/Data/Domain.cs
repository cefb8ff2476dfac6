using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>How a model meets a grid of another resolution than its own.</summary>
internal enum Transfer
{
    /// <summary>It runs on that grid, with stencils that keep their physical size: the paper's rule.</summary>
    Dilate,

    /// <summary>It runs on its own grid, and the fields are interpolated there and back.</summary>
    Resample,

    /// <summary>It runs on that grid, with stencils as they are.</summary>
    Direct,
}

/// <summary>Where data lie: on a grid, or on some nodes with their mesh. Either may come with a basis.</summary>
internal sealed record Domain(Grid? Grid, int Nodes)
{
    public Domain(Grid grid)
        : this(grid, grid.Nodes)
    {
    }

    public Domain(Mesh mesh)
        : this(null, mesh.Nodes) => Mesh = mesh;

    public Mesh? Mesh { get; init; }

    /// <summary>Where values lie on cells: how its nodes relate to the user's mesh.</summary>
    public CellPoints? Cells { get; init; }

    public Mesh? UserMesh => Cells?.Mesh ?? Mesh;

    /// <summary>The user's own basis [nodes, any number of modes].</summary>
    public NdArray? Basis { get; init; }

    public Transfer Transfer { get; init; }

    /// <summary>False where a basis alone says what the nodes are.</summary>
    public bool HasPlaces => Grid is not null || Mesh is not null;

    /// <summary>Its points of one kind, which a source at that location has values for.</summary>
    public Domain Part(Location location)
    {
        if (Cells is not { WithNodes: true })
            return this;
        return location == Location.Cells ? new Domain(null, Cells.Mesh.CellCount) : new Domain(Cells.Mesh);
    }

    public override string ToString() => (Grid, Cells) switch
    {
        (not null, _) => $"the {Grid} grid ({Nodes} nodes)",
        (_, null) => $"the mesh of {Nodes} nodes",
        (_, { WithNodes: true }) => $"the mesh of {Cells.Mesh.Nodes} nodes and {Cells.Mesh.CellCount} cells",
        _ => $"the mesh of {Nodes} cells",
    };
}
