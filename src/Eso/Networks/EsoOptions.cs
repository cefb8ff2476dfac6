namespace Eso.Networks;

/// <summary>The sizes of an ESO network (width C, blocks L, heads H and modes K) and its variants.</summary>
internal sealed record EsoOptions(int Width, int Layers, int Heads, int Modes)
{
    public Statistics Statistics { get; init; }

    /// <summary>The blocks that have the edge term; null for all.</summary>
    public IReadOnlyList<int>? EdgeBlocks { get; init; }

    /// <summary>λ of g = λ · gate + (1 − λ) · edge; null for the learned weight tanh(alpha).</summary>
    public float? Blend { get; init; }

    public BlockForm Block { get; init; }

    public ModalTerm Modal { get; init; }

    /// <summary>Of a Fourier term: how many each axis has, as <see cref="Compute.FourierAxis.Counts"/> gives.</summary>
    public int[] Frequencies { get; init; } = [];

    /// <summary>The blocks that have the mixer; null for all. The others are only their MLP.</summary>
    public IReadOnlyList<int>? MixerBlocks { get; init; }

    /// <summary>The block that the bridge replaces, where the output lies on another mesh.</summary>
    public int? BridgeBlock { get; init; }

    /// <summary>K_t of space-time blocks; 0 for none.</summary>
    public int TimeModes { get; init; }

    /// <summary>
    /// Attention among K slices in place of the basis and its mixer. Without an edge term, that is Transolver.
    /// </summary>
    public bool Slices { get; init; }

    public int HeadWidth => Width / Heads;
}

/// <summary>What the data decide about a network.</summary>
/// <param name="GridDimensions">1, 2 or 3 on a grid; 0 on a mesh.</param>
/// <param name="Coordinates">How many coordinates the geometry gate sees; 0 for no such gate.</param>
internal sealed record Signature(
    int Features, int Outputs, int GridDimensions, bool Timed = false, int Coordinates = 0);
