using Eso.Data;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>Refuses settings that contradict each other or the data, so that none is silently ignored.</summary>
internal static class Requirements
{
    public static void CheckSources(RunSettings s)
    {
        Refuse(
            s.Target is null && s.Series is null,
            "Training needs something to predict. Name it with --target FILE:NAME, or with --series for a rollout.");
        Refuse(
            s.Target is not null && s.Series is not null,
            "Both --target and --series are given, but a series is its own target. Give one of them.");
        Refuse(
            s.Epochs is not null && s.Minutes is not null,
            "Both --epochs and --minutes are given. Give one of them.");
        Only(
            s, s.Series is not null, "a rollout, with --series",
            "history", "horizon", "unroll", "feedback", "backpropagate", "increments");
        Only(
            s, s.TestTarget is null && s.TestSeries is null, "test samples that are among the training sources",
            "test-next");
        Only(
            s, s.DerivativeLoss is not null && s.Periodic != true, "--derivative-loss on a grid that is not periodic",
            "zero-border");
        Refuse(
            s.Model == Architecture.Reduced && s.NetworkOption() is not null,
            $"--{s.NetworkOption()} is for a network, and --model reduced has none. Leave one of them out.");
        Only(s, s.Model != Architecture.Auto, "a named network, as --model auto validates by itself", "validation");
        Refuse(
            s.DecoderWidth is not null && !s.Model.IsModal(),
            "--decoder-width is for --model norm or fno. Leave it out, or name one of them.");
        Only(s, s.Symmetry is not null, "--symmetry", "input-kinds", "target-kinds");
        Only(s, s.Series is null, "a model without --series", "target-mesh", "target-nodes", "target-basis", "time");
        if (s.OfTestSamples() is not { } test)
            return;
        Refuse(
            s.Runs is not null,
            "With --runs, the test runs are rows of that table. Give their number with --test, or use eso eval.");
        foreach (string name in (string[])["input", "target", "param", "coords", "series"])
        {
            Refuse(
                Setting.Named(name).Of(s) is null != Setting.Named(name).Of(test) is null,
                "Separate test samples need the same sources as training: "
                + $"give both --{name} and --test-{name}, or neither.");
        }
    }

    public static void CheckDomain(RunSettings s, Schema schema)
    {
        bool onGrid = schema.Domain?.Grid is not null;
        bool bridged = schema.TargetDomain is not null;
        Refuse(
            schema.InputChannels == 0 && !schema.IsRollout,
            "Training needs inputs. Name them with --input FILE:NAME, --param or --coords.");
        Only(s, onGrid, "a grid", "periodic", "stencil", "dilation");
        Only(s, onGrid && !bridged, "targets on a grid", "derivative-loss", "zero-border", "symmetry", "patch");
        Only(s, !onGrid || bridged, "a mesh", "neighbours");
        Only(s, bridged, "targets on another mesh", "bridge-block");
        Only(s, !schema.IsRollout && schema.Output.Frames > 1, "a target with a time axis", "time", "time-modes");
        Only(s, schema.Domain is not null, "one mesh for all samples", "basis");
        Refuse(
            s.Patch > 1 && (s.Basis is not null || s.GeometryGate == true),
            "--basis and --geometry-gate are about single nodes, and --patch joins them. Leave one of them out.");
        Refuse(
            s.Patch > 1 && !Patches.Fit(s.Wrap(schema.Domain!.Grid!), s.Patch.Value),
            $"--patch {s.Patch} does not fit {schema.Domain}. "
            + "It must be shorter than each axis, and divide a periodic one.");
        Refuse(
            s.Stencil is not (null or 4 or 8 or 24 or 48),
            $"--stencil cannot be {s.Stencil}. Choose from 4, 8, 24 and 48.");
        Refuse(
            schema.Domain is null && s.NormalisesByNode(),
            "Meshes that differ have no nodes in common to normalise by. "
            + "Set --normalise-input and --normalise-target to channel.");
        Refuse(
            schema.IsRollout && (s.NormaliseInput == Normalisation.Entry || s.NormaliseTarget == Normalisation.Entry),
            "A rollout has no fixed frames to normalise by entry. Choose node or channel.");

        bool needsPlaces = (s.GeometryGate == true && s.Coords is null)
            || s.Positions?.Any(kind => kind is Positions.Coordinates or Positions.Distances) == true;
        Refuse(
            needsPlaces && schema.Domain is { HasPlaces: false } && s.Cells is null,
            "A basis alone gives no coordinates for --positions or --geometry-gate. Give the mesh too.");
    }

    /// <summary>For settings with every default filled in.</summary>
    public static void CheckNetwork(RunSettings s, Schema schema, Domain[] domains)
    {
        Refuse(
            s.Width % s.Heads > 0,
            $"--heads {s.Heads} does not divide --width {s.Width}. Choose a width that is a multiple of the heads.");
        if (domains.FirstOrDefault(domain => s.Modes > MostModes(domain)) is { } small)
        {
            throw new InputException(
                $"--modes {s.Modes} is too many for {small.Mesh?.Name ?? small.ToString()}. "
                + $"The most it has is {MostModes(small)}; lower --modes.");
        }
        Refuse(
            s.PositionModes > s.Modes, $"--position-modes {s.PositionModes} is more than --modes {s.Modes}. Lower it.");
        Refuse(
            s.TimeModes > schema.Output.Frames,
            $"--time-modes {s.TimeModes} is more than the target's {schema.Output.Frames} frames. Lower it.");
        Refuse(
            s.BridgeBlock >= s.Layers || s.EdgeBlocks?.Any(block => block >= s.Layers) == true,
            "--edge-blocks and --bridge-block count from 0, "
            + $"so with --layers {s.Layers} the last block is {s.Layers - 1}.");
        Refuse(
            s.BridgeBlock is int bridge && s.EdgeBlocks?.Contains(bridge) == true,
            $"Block {s.BridgeBlock} is the bridge, which has no edge term. Change --edge-blocks or --bridge-block.");
        Refuse(
            s.Dilation > 1 && s.Dilation >= domains[0].Grid?.Lengths.Max(),
            $"--dilation {s.Dilation} reaches beyond {domains[0]}. Lower it.");
        Only(s, s.Positions!.Contains(Positions.Basis), "--positions basis", "position-modes");
        bool hasModalTerm = s.Modal is ModalTerm.Basis or ModalTerm.Fourier;
        Refuse(
            hasModalTerm && (s.Block == BlockForm.Plain || schema.TargetDomain is not null),
            "--modal suits neither the plain block nor targets on another mesh. Leave it out.");
        Refuse(
            s.Modal == ModalTerm.Fourier && schema.Domain?.Grid is null,
            "--modal fourier needs a grid. Use --modal basis.");
        Refuse(
            s.MixerBlocks?.Any(block => block >= s.Layers) == true,
            $"--mixer-blocks counts from 0, so with --layers {s.Layers} the last block is {s.Layers - 1}.");
        Refuse(
            s.MixerBlocks is { } mixers && s.EdgeBlocks?.Except(mixers).Any() == true,
            "The edge term is part of the mixer. Give --edge-blocks that are among the --mixer-blocks.");
        Only(s, hasModalTerm, "--modal basis or fourier", "mixer-blocks");
        Only(s, s.Modal == ModalTerm.Fourier, "--modal fourier", "frequencies");
        Only(s, s.Unroll > 1, "stretches of several steps, with --unroll 2 or more", "feedback", "backpropagate");
        Only(s, s.Time == TimeForm.SpaceTime, "--time space-time", "time-modes");
        Only(
            s, s.Statistics != Statistics.None, "a network with an edge term, which --statistics none removes",
            "blend", "geometry-gate", "edge-blocks");
        Refuse(
            s is { Block: BlockForm.Plain, Time: TimeForm.SpaceTime },
            "The plain block does not mix along time. Use --time query, or --block mixer.");
        Refuse(
            s is { Block: BlockForm.Plain, Heads: > 1 }, "The plain block has one head. Leave out --heads, or give 1.");
    }

    public static int MostModes(Domain domain) =>
        domain.Basis?.Shape[1] ?? (domain.Mesh is null ? domain.Nodes : Eigenbasis.MostModes(domain.Mesh));

    private static void Only(RunSettings settings, bool applies, string purpose, params string[] names)
    {
        bool IsSet(string name) => Setting.Named(name).Of(settings) is not (null or false or 0.0);
        if (!applies && names.FirstOrDefault(IsSet) is { } name)
            throw new InputException($"--{name} is for {purpose}. Leave it out, or check how the sources were read.");
    }

    private static void Refuse(bool wrong, string message)
    {
        if (wrong)
            throw new InputException(message);
    }
}
