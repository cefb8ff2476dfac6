namespace Eso.Compute;

/// <summary>
/// A back end's handle on one sample's activations: a row of channels for each node of each frame, or for each frame.
/// </summary>
internal abstract class Tensor(int channels)
{
    public int Channels => channels;
}

internal enum InputKind
{
    /// <summary>A row for each node.</summary>
    Features,

    /// <summary>A row for each frame: the sinusoids of its query time.</summary>
    Time,

    /// <summary>A row for each node: its coordinates, for the geometry gate.</summary>
    Coordinates,
}

/// <summary>
/// Per head h, g = (node(X) + tanh(alpha) · edge(E)) / clamp(temperature_h, 0.1, 5). Without an edge layer the second
/// term is absent. With a blend λ in place of alpha, the terms are weighted λ and 1 − λ.
/// </summary>
internal sealed record Gate(
    Layer Node, Parameter Temperature, Layer? Edge = null, Parameter? Alpha = null, float? Blend = null)
{
    public const float MinTemperature = 0.1f, MaxTemperature = 5;

    public int Heads => Temperature.Length;
}

/// <summary>What turns one head's spectrum T [K, d] into S [K, d].</summary>
internal abstract record Mixer(int Modes, int HeadWidth);

/// <summary>
/// S = norm(T) · mix, with the norm over the whole of T and mix [d, d]. With a bias it is a linear layer: norm(T) ·
/// mixᵀ + bias.
/// </summary>
internal sealed record NormMixer(Layer Norm, Parameter Mix, Parameter? Bias = null)
    : Mixer(Norm.Weight.Shape[0], Norm.Weight.Shape[1]);

/// <summary>
/// S_k = T_k R_k, with R [K, d, d]. After a gate it is times K³ / N, which makes an even gate and R = 1 about a
/// projection onto the basis.
/// </summary>
internal sealed record PerModeMixer(Parameter Matrices, bool Gated = true) : Mixer(Matrices.Shape[0], Matrices.Shape[1])
{
    public float Scale(int nodes) => Gated ? (float)Modes * Modes * Modes / nodes : 1;
}

/// <summary>
/// Attention among slices, for which B is the softmax alone, without a basis.
/// The tokens are Z_k = T_k / (Σ_i B_ik + ε); [q, k, v] = Z Wᵀ with W [3d, d]; and S = softmax(q kᵀ / √d) v.
/// </summary>
internal sealed record SliceMixer(int Slices, Parameter Attention) : Mixer(Slices, Attention.Shape[1])
{
    public const float Epsilon = 1e-5f;
}

/// <summary>The coarse operations that networks are written in. Each back end gives them meaning.</summary>
internal interface IOperations
{
    const float NormEpsilon = 1e-5f;

    Tensor Input(InputKind kind, int channels);

    /// <summary>x Wᵀ + b, plus <paramref name="addTo"/> where given.</summary>
    Tensor Linear(Tensor x, Layer layer, Tensor? addTo = null);

    /// <summary>One linear map for all heads, applied to each head's channels of the parts, joined in order.</summary>
    /// <param name="shared">Further parts, which every head sees whole.</param>
    Tensor HeadLinear(IReadOnlyList<Tensor> parts, Layer layer, int heads, IReadOnlyList<Tensor>? shared = null);

    /// <summary>
    /// Two 3×3 convolutions of one input over the domain's grid, with zero or periodic padding and the domain's
    /// dilation.
    /// </summary>
    (Tensor First, Tensor Second) Convolve(Tensor x, Layer first, Layer second);

    Tensor LayerNorm(Tensor x, Layer norm);

    Tensor Gelu(Tensor x);

    Tensor Silu(Tensor x);

    /// <summary>Adds each frame's row of <paramref name="perFrame"/> to all of that frame's nodes.</summary>
    Tensor AddToNodes(Tensor x, Tensor perFrame);

    /// <summary>
    /// The means over node i's neighbours j of x_j − x_i, and of its square. Zero for a node with no neighbours.
    /// </summary>
    (Tensor Shift, Tensor Contrast) NeighbourStatistics(Tensor x);

    /// <summary>Per head: B = softmax over K of the gate ⊙ Φ̂, and the result is B · mixer(Bᵀ V).</summary>
    Tensor SpectralMix(Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer);

    /// <summary>
    /// The same along each node's frames, with Ψ, the basis of a one-row grid of the frames, in place of Φ̂.
    /// </summary>
    Tensor TimeMix(Tensor key, Tensor value, Gate gate, Mixer mixer);

    /// <summary>
    /// Per head: Φ̂_target · mixer(Φ̂ᵀ V). The result, and all that is made from it, lies on the target domain.
    /// </summary>
    Tensor Bridge(Tensor value, Mixer mixer);

    /// <summary>
    /// Φ · R(Φ⁺ x), with the pseudo-inverse Φ⁺ and R [K, C, C]. The first Φ may be the target domain's.
    /// </summary>
    Tensor ModalMix(Tensor x, Parameter matrices, bool toTarget);

    /// <summary>
    /// Multiplies each low frequency of the grid (see <see cref="FourierAxis"/>) by a complex matrix, and drops the
    /// others. The matrices are [((z,) y,) x, 2C, C]: the real part above the imaginary.
    /// </summary>
    Tensor FourierMix(Tensor x, Parameter matrices);
}

internal interface INetwork
{
    ParameterSet Parameters { get; }

    Tensor Forward(IOperations ops);
}
