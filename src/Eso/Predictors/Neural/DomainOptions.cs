using Eso.Geometry;

namespace Eso.Predictors.Neural;

internal enum Positions
{
    Coordinates,
    Distances,
    Basis,
    None,
}

/// <summary>How a network sees a domain.</summary>
/// <param name="Positions">What tells it where a node is.</param>
internal sealed record DomainOptions(int Modes, IReadOnlyList<Positions> Positions)
{
    public const int UsualNeighbours = 8;

    /// <summary>How many basis functions serve as positions.</summary>
    public int PositionModes { get; init; } = Modes;

    /// <summary>Whether the user supplies the inputs' basis.</summary>
    public bool HasOwnBasis { get; init; }

    public bool Periodic { get; init; }

    /// <summary>The side of the blocks of grid nodes that the network takes as one.</summary>
    public int Patch { get; init; } = 1;

    /// <summary>The neighbours on a grid, counted in the plane.</summary>
    public int Stencil { get; init; } = UsualNeighbours;

    public int Dilation { get; init; } = 1;

    /// <summary>The neighbours on a mesh.</summary>
    public int Neighbours { get; init; } = UsualNeighbours;

    /// <summary>The same for the targets' own mesh, which has no position features.</summary>
    public DomainOptions ForTargets => this with { Positions = [] };

    /// <summary>The grid that the network runs on, for data on this one.</summary>
    public Grid NetworkGrid(Grid grid) => Patches.GridOf(grid with { Periodic = Periodic }, Patch);
}
