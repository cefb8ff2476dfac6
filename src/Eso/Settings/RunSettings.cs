namespace Eso.Settings;

internal enum Positions
{
    Coordinates,
    Distances,
    Basis,
    None,
}

internal enum Normalisation
{
    Channel,
    None,
}

/// <summary>
/// Every option of a run. Each property is at once a flag of the command line and a key in the model file (see <see cref="Setting"/>).
/// Null means "not given": <see cref="Training.Defaults"/> chooses from the data.
/// </summary>
internal sealed record RunSettings
{
    [Help("SRC", "Input fields, as FILE[:NAME][[SLICE]][@AXES]. Several stack as channels.")]
    public string[]? Input { get; init; }

    [Help("SRC", "The fields to predict. Several stack as channels.")]
    public string[]? Target { get; init; }

    [Help("N", "Test on the last N samples (default: a fifth), or on the first N of the --test-... sources.", Least = 0)]
    public int? Test { get; init; }

    [Help("N", "Train on the first N samples (default: all but the test samples).", Least = 1)]
    public int? Train { get; init; }

    [Help("", "Shuffle the samples, by --seed, before they are split.")]
    public bool? Shuffle { get; init; }

    [Help("SRC", "Inputs of separate test samples.")]
    public string[]? TestInput { get; init; }

    [Help("SRC", "Targets of separate test samples.")]
    public string[]? TestTarget { get; init; }

    [Help("C", "Channels of the hidden state.", Least = 2, Most = 4096)]
    public int? Width { get; init; }

    [Help("L", "Number of blocks.", Least = 1, Most = 256)]
    public int? Layers { get; init; }

    [Help("H", "Number of heads; it must divide the width.", Least = 1, Most = 4096)]
    public int? Heads { get; init; }

    [Help("K", "Number of basis functions.", Least = 1, Most = 4096)]
    public int? Modes { get; init; }

    [Help("", "What tells the network where a node is.")]
    public Positions? Positions { get; init; }

    [Help("R", "Spacing of the grid stencil, in nodes.", Least = 1, Most = 1024)]
    public int? Dilation { get; init; }

    [Help("", "What inputs are standardised by.")]
    public Normalisation? NormaliseInput { get; init; }

    [Help("", "What targets are standardised by.")]
    public Normalisation? NormaliseTarget { get; init; }

    [Help("X", "Weight of the physics-aware (PAR) loss; 0 turns it off.", Least = 0)]
    public double? ParLambda { get; init; }

    [Help("X", "How much PAR favours sensitive nodes.", Least = 0)]
    public double? ParGamma { get; init; }

    [Help("N", "Passes over the training samples.", Least = 1)]
    public int? Epochs { get; init; }

    [Help("M", "Train for this long instead; the schedule follows the clock.", Least = 1e-4, Most = 1e6)]
    public double? Minutes { get; init; }

    [Help("N", "Samples per update.", Least = 1)]
    public int? Batch { get; init; }

    [Help("X", "Peak learning rate.", Least = 1e-12)]
    public double? Lr { get; init; }

    [Help("X", "Clip the gradient's norm to this; 0 for no clipping.", Least = 0)]
    public double? Clip { get; init; }

    [Help("X", "AdamW's weight decay.", Least = 0)]
    public double? WeightDecay { get; init; }

    [Help("S", "Seed of the first weights and of the order of samples (default: 0).")]
    public int? Seed { get; init; }

    [Help("N", "Threads to use (default: all cores). Results do not depend on it.", Least = 1, Most = 1024)]
    public int? Threads { get; init; }
}
