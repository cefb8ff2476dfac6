namespace Eso.Networks;

/// <summary>The sizes of an ESO network: width C, blocks L, heads H and modes K.</summary>
internal sealed record EsoOptions(int Width, int Layers, int Heads, int Modes)
{
    /// <summary>Without the edge term the network is HPM.</summary>
    public bool EdgeTerm { get; init; } = true;

    public int HeadWidth => Width / Heads;
}

/// <summary>What the data decide about a network.</summary>
/// <param name="GridDimensions">1, 2 or 3 on a grid.</param>
internal sealed record Signature(int Features, int Outputs, int GridDimensions, bool Timed = false);
