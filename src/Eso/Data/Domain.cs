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

    /// <summary>The user's own basis [nodes, any number of modes].</summary>
    public NdArray? Basis { get; init; }

    public Transfer Transfer { get; init; }

    /// <summary>False where a basis alone says what the nodes are.</summary>
    public bool HasPlaces => Grid is not null || Mesh is not null;

    public override string ToString() =>
        Grid is null ? $"the mesh of {Nodes} nodes" : $"the {Grid} grid ({Nodes} nodes)";
}
