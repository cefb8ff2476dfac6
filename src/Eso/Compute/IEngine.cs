using Eso.Geometry;

namespace Eso.Compute;

/// <summary>
/// The largest sample that an engine will see: a domain with the most nodes, the frames of a sample, and where a bridge
/// leads.
/// </summary>
internal sealed record SampleSize(SpectralDomain Domain, int Frames = 1, SpectralDomain? Target = null);

internal enum Purpose
{
    Prediction,
    Training,

    /// <summary>As training, and the gradient goes on to the features.</summary>
    InputGradient,
}

/// <summary>
/// Samples to run a network on. An engine may work on different items at once, on different threads, and adds gradients
/// in item order.
/// </summary>
internal interface IWorkload
{
    int Items { get; }

    SpectralDomain DomainOf(int item);

    void Load(int item, InputKind kind, Matrix input);

    /// <summary>
    /// Takes the network's output and, where <paramref name="gradient"/> exists, writes the loss's gradient there.
    /// </summary>
    void Score(int item, Matrix output, Matrix gradient);

    /// <summary>Called only by engines made for <see cref="Purpose.InputGradient"/>.</summary>
    void TakeFeatureGradient(int item, Matrix gradient)
    {
    }
}

/// <summary>
/// One AdamW update, numbered from 1, on a gradient whose norm is first clipped to <paramref name="Clip"/>.
/// </summary>
internal readonly record struct AdamStep(
    long Number, double Rate, double Beta1, double Beta2, double WeightDecay, double Clip)
{
    public const double Epsilon = 1e-8;

    private const int RefreshEvery = 10, LongestSoapAxis = 1024;

    /// <summary>
    /// Whether Adam works in the eigenbases of each matrix's gradient covariances (SOAP). The same for all of an
    /// engine's updates.
    /// </summary>
    public bool Soap { get; init; }

    /// <summary>SOAP's bases start as the identity, so they are refreshed after each of the first updates.</summary>
    public bool RefreshesBases => Number < RefreshEvery || Number % RefreshEvery == 0;

    /// <summary>
    /// The axes that SOAP turns, with a convolution's taps as one. None for a vector or a huge matrix, which get plain
    /// Adam.
    /// </summary>
    public static int[] SoapAxes(Parameter parameter)
    {
        int[] shape = parameter.Shape is [int outputs, int inputs, .., 3, 3]
            ? [outputs, inputs, parameter.Length / (outputs * inputs)]
            : parameter.Shape;
        bool turned = shape.Length > 1 && shape.Max() is > 1 and <= LongestSoapAxis;
        return turned ? [.. shape.Where(length => length > 1)] : [];
    }

    /// <summary>What clipping multiplies a gradient of this norm by, as in PyTorch.</summary>
    public double ClipFactor(double norm) => Math.Min(1, Clip / (norm + 1e-6));
}

internal interface IBackend
{
    /// <param name="threads">0 for all cores.</param>
    /// <param name="batch">How many items a workload usually has.</param>
    IEngine Create(INetwork network, SampleSize size, Purpose purpose, int threads, int batch);

    /// <summary>
    /// What that engine would take of the main memory, without its optimiser; 0 where that is not known.
    /// </summary>
    long Bytes(INetwork network, SampleSize size, Purpose purpose, int threads, int batch) => 0;
}

/// <summary>A network with its weights on one back end.</summary>
internal interface IEngine : IDisposable
{
    void SetWeights(ReadOnlySpan<float> weights);

    void GetWeights(Span<float> weights);

    void Predict(IWorkload workload);

    /// <summary>Sets the gradient to the sum of the items' gradients.</summary>
    void Differentiate(IWorkload workload);

    void GetGradient(Span<float> gradient);

    void SetGradient(ReadOnlySpan<float> gradient);

    /// <summary>
    /// Returns the gradient's norm before clipping. Where that is not finite, the weights stay as they were.
    /// </summary>
    double Update(in AdamStep step);

    /// <summary>A copy of the optimiser's state; null before the first update.</summary>
    OptimiserState? SaveOptimiser();

    /// <summary>Goes on from the state of an engine for the same network, on any domain or back end.</summary>
    void RestoreOptimiser(OptimiserState state);
}
