using Eso.Data;
using Eso.Networks;
using Eso.Predictors.Neural;

namespace Eso.Settings;

internal enum Backend
{
    Cpu,
    Torch,
}

/// <summary>
/// Every option of a run, as the command line, run files and the model file hold them (see <see cref="Setting"/>).
/// Null means "not given". The parts of the library take their own options, from <see cref="SettingsAdapter"/>.
/// </summary>
internal sealed record RunSettings
{
    [Help("FILE", "A table with a row for each run. A source may then be a column's name, or hold {COLUMN}.")]
    public string? Runs { get; init; }

    [Help("COLUMN=VALUE", "Keep only these rows of --runs.")]
    public string[]? Where { get; init; }

    [Help("SRC", "Input fields, as FILE[:NAME][[SLICE]][@AXES]. Several stack as channels.")]
    public string[]? Input { get; init; }

    [Help("SRC", "The fields to predict. Each source is a field, with its own name, scale and error.")]
    public string[]? Target { get; init; }

    [Help("SRC", "Numbers for each sample, [samples] or [samples, count], which every node sees.")]
    public string[]? Param { get; init; }

    [Help("SRC", "Node positions that vary by sample. Several stack as x, y, z.")]
    public string[]? Coords { get; init; }

    [Help("SRC", "The field whose sharp changes PAR favours (default: the target).")]
    public string[]? ParField { get; init; }

    [Help("FILE", "The mesh; or a pattern, such as 'runs/*.vtu', for a mesh per sample.")]
    public string[]? Mesh { get; init; }

    [Help("SRC", "The mesh's nodes, or an array for each coordinate. Without --cells they are bare points.")]
    public string[]? Nodes { get; init; }

    [Help("SRC", "The mesh's cells, counted from 0 or from 1.")]
    public string? Cells { get; init; }

    [Help("ROWSxCOLS", "The grid that flat data lie on, row by row.")]
    public string? Grid { get; init; }

    [Help("", "The grid wraps round along every axis, and does not repeat its first node at the end.")]
    public bool? Periodic { get; init; }

    [Help("SRC", "Use this basis [nodes, modes] instead of computing one.")]
    public string? Basis { get; init; }

    [Help("FILE", "The targets' mesh, where it is not the inputs'.")]
    public string? TargetMesh { get; init; }

    [Help("SRC", "As --nodes, for the targets' mesh.")]
    public string[]? TargetNodes { get; init; }

    [Help("SRC", "As --cells, for the targets' mesh.")]
    public string? TargetCells { get; init; }

    [Help("SRC", "As --basis, for the targets' mesh.")]
    public string? TargetBasis { get; init; }

    [Help("SRC", "Fields in time, to be stepped forward. Each source is a field.")]
    public string[]? Series { get; init; }

    [Help("H", "Frames of a series that the model sees (default: 1).", Least = 1)]
    public int? History { get; init; }

    [Help("T", "Frames to roll out.", Least = 1, Most = 1e6)]
    public int? Horizon { get; init; }

    [Help("N", "Steps of a series in one training sample (default: 1, or 4 with feedback).", Least = 1)]
    public int? Unroll { get; init; }

    [Help("", "Train a rollout on the model's own predictions, not on true history.")]
    public bool? Feedback { get; init; }

    [Help("", "End the run with feedback whose gradient goes back through the earlier steps.")]
    public bool? Backpropagate { get; init; }

    [Help("", "Predict the change from the last frame, not the frame (default: true).")]
    public bool? Increments { get; init; }

    [Help("", "For a target with a time axis: predict one queried time at once, or all with space-time blocks.")]
    public TimeForm? Time { get; init; }

    [Help("K", "Basis functions along time, in space-time blocks.", Least = 1, Most = 4096)]
    public int? TimeModes { get; init; }

    [Help("", "Also train on transposed or mirrored copies, where the physics on a grid has that symmetry.")]
    public Symmetry? Symmetry { get; init; }

    [Help("", "For --symmetry: the kind of each channel of the inputs, then the parameters. x and y make a vector.")]
    public Component[]? InputKinds { get; init; }

    [Help("", "The same for the channels of the targets or the series.")]
    public Component[]? TargetKinds { get; init; }

    [Help("N", "Test on the last N samples (default: a fifth), or the first N of --test-... sources.", Least = 0)]
    public int? Test { get; init; }

    [Help("N", "Train on the first N samples (default: all but the test samples).", Least = 1)]
    public int? Train { get; init; }

    [Help("N", "Set the last N training samples aside, and keep the weights that do best on them.", Least = 0)]
    public int? Validation { get; init; }

    [Help("", "Test on the samples that follow the training samples, not on the last.")]
    public bool? TestNext { get; init; }

    [Help("", "Shuffle the samples, by --seed, before they are split.")]
    public bool? Shuffle { get; init; }

    [Help("SRC", "Inputs of separate test samples.")]
    public string[]? TestInput { get; init; }

    [Help("SRC", "Targets of separate test samples.")]
    public string[]? TestTarget { get; init; }

    [Help("SRC", "Their parameters.")]
    public string[]? TestParam { get; init; }

    [Help("SRC", "Their node positions.")]
    public string[]? TestCoords { get; init; }

    [Help("SRC", "Their series.")]
    public string[]? TestSeries { get; init; }

    [Help("FILE", "Their meshes, where each sample has its own.")]
    public string[]? TestMesh { get; init; }

    [Help("", "The predictor (default: auto, or eso if an option of a network is given). The rest are baselines.")]
    public Architecture? Model { get; init; }

    [Help("C", "Channels of the hidden state.", Least = 2, Most = 4096)]
    public int? Width { get; init; }

    [Help("L", "Number of blocks.", Least = 1, Most = 256)]
    public int? Layers { get; init; }

    [Help("H", "Number of heads; it must divide the width.", Least = 1, Most = 4096)]
    public int? Heads { get; init; }

    [Help("K", "Number of basis functions.", Least = 1, Most = 4096)]
    public int? Modes { get; init; }

    [Help("N", "Hidden channels of NORM's or FNO's head (default: 128).", Least = 1, Most = 16384)]
    public int? DecoderWidth { get; init; }

    [Help("P", "On a grid, take each block of P nodes a side as one node; 1 for none.", Least = 1, Most = 64)]
    public int? Patch { get; init; }

    [Help("", "What tells the network where a node is.")]
    public Positions[]? Positions { get; init; }

    [Help("P", "How many basis functions serve as positions (default: all).", Least = 1)]
    public int? PositionModes { get; init; }

    [Help("", "The neighbour statistics that the gate sees. With none, the network is HPM.")]
    public Statistics? Statistics { get; init; }

    [Help("4|8|24|48", "Neighbours on a grid: the cross, or the square of side 3, 5 or 7.")]
    public int? Stencil { get; init; }

    [Help("N", "Neighbours on a mesh.", Least = 1, Most = 256)]
    public int? Neighbours { get; init; }

    [Help("I", "The blocks, from 0, that have the edge term (default: all).", Least = 0)]
    public int[]? EdgeBlocks { get; init; }

    [Help("", "Let the edge term see the statistics of the node coordinates too.")]
    public bool? GeometryGate { get; init; }

    [Help("X", "Use the gate X * node term + (1 - X) * edge term.", Least = 0, Most = 1)]
    public double? Blend { get; init; }

    [Help("", "The block of the paper's experiments, or the plain one of its main text.")]
    public BlockForm? Block { get; init; }

    [Help("", "The modes in which each block's MLP also mixes channels. With none, the blocks are the paper's.")]
    public ModalTerm? Modal { get; init; }

    [Help("M", "With --modal fourier, the frequencies along each axis (default: 6).", Least = 1, Most = 256)]
    public int? Frequencies { get; init; }

    [Help("I", "The blocks, from 0, that have the mixer. The others are only their MLP.", Least = 0)]
    public int[]? MixerBlocks { get; init; }

    [Help("I", "The block, from 0, that becomes the bridge to the targets' mesh.", Least = 0)]
    public int? BridgeBlock { get; init; }

    [Help("R", "Spacing of the grid stencil, in nodes.", Least = 1, Most = 1024)]
    public int? Dilation { get; init; }

    [Help("", "What inputs are standardised by.")]
    public Normalisation? NormaliseInput { get; init; }

    [Help("", "What targets are standardised by.")]
    public Normalisation? NormaliseTarget { get; init; }

    [Help("", "Take all fields as one in the loss and the overall error (default: only with --recipe paper).")]
    public bool? PoolFields { get; init; }

    [Help("X", "Weight of the physics-aware (PAR) loss; 0 turns it off.", Least = 0)]
    public double? ParLambda { get; init; }

    [Help("X", "How much PAR favours sensitive nodes.", Least = 0)]
    public double? ParGamma { get; init; }

    [Help("X", "Weight of the errors of the central differences, on a grid.", Least = 0)]
    public double? DerivativeLoss { get; init; }

    [Help("", "In that loss, take the prediction as zero on the grid's border.")]
    public bool? ZeroBorder { get; init; }

    [Help("", "SOAP with a falling rate (the default), or the paper's AdamW with one cycle.")]
    public Recipe? Recipe { get; init; }

    [Help("N", "Passes over the training samples.", Least = 1)]
    public int? Epochs { get; init; }

    [Help("M", "Train for at most this long; a network's schedule follows the clock.", Least = 1e-4, Most = 1e6)]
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

    [Help("N", "Threads to use (default: all cores). Only timed runs depend on it.", Least = 1, Most = 1024)]
    public int? Threads { get; init; }

    [Help("", "Our own kernels (the default), or libtorch, which can use a GPU.")]
    public Backend? Backend { get; init; }

    [Help("cpu|cuda|cuda:N", "The torch back end's device.")]
    public string? Device { get; init; }

    [Help("DIR", "The folder of your libtorch (default: $ESO_LIBTORCH).")]
    public string? Libtorch { get; init; }

    [Help("MODEL", "The model file to write. The run's full settings go beside it, in MODEL.toml.")]
    public string? Out { get; init; }

    /// <summary>The data's grid, wrapping round if these settings say so.</summary>
    public Geometry.Grid Wrap(Geometry.Grid grid) => grid with { Periodic = Periodic == true };

    public bool NormalisesByNode() => NormaliseInput is Normalisation.Node or Normalisation.Entry
        || NormaliseTarget is Normalisation.Node or Normalisation.Entry;
}
