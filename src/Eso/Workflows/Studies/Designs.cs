using Eso.Fitting;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Workflows.Studies;

/// <summary>The paper's experiments on one resolution.</summary>
internal static class Designs
{
    public static Design Ablation(Experiment experiment)
    {
        var given = experiment.Settings with { Patch = Defaults.PatchOf(experiment) };
        bool hasModalTerm = Design.Filled(experiment, given).Modal is ModalTerm.Basis or ModalTerm.Fourier;
        var full = hasModalTerm ? given with { Modal = ModalTerm.None, Frequencies = null, MixerBlocks = null } : given;
        if (full.ParLambda == 0)
        {
            throw new InputException(
                "The ablation turns PAR on and off itself. Give --par-lambda a weight above 0, or none.");
        }
        var withoutPar = full with { ParLambda = 0 };
        var withoutEdges =
            full with { Statistics = Statistics.None, Blend = null, GeometryGate = null, EdgeBlocks = null };
        Variant[] variants =
        [
            new("neither", "neither (HPM)", withoutEdges with { ParLambda = 0 }, "HPM"),
            new("par", "PAR only", withoutEdges),
            new("d", "D only", withoutPar with { Statistics = Statistics.Shift }),
            new("q", "Q only", withoutPar with { Statistics = Statistics.Contrast }),
            new("d-q", "D and Q", withoutPar),
            new("d-q-par", "D, Q and PAR", full, "ESO"),
        ];
        if (hasModalTerm)
            variants = [.. variants, new("modal", "D, Q, PAR and the modal term", given)];
        return new(experiment, variants) { Duel = ("d-q-par", ["neither"]) };
    }

    public static Design Neighbourhood(Experiment experiment)
    {
        var given = experiment.Settings;
        if (experiment.Schema.Domain?.Grid is not { } grid)
        {
            int nodes = experiment.Partition.Domains.Min(domain => domain.Nodes);
            (Variant, string?) Row(int count) => (
                new($"neighbours-{count}", $"{count} neighbours", given with { Neighbours = count }),
                count < nodes ? null : $"a mesh has only {nodes} nodes.");
            return Those(experiment, [Row(4), Row(8), Row(12), Row(16)]);
        }
        string? tooSmall = grid.Lengths.Max() > 2 ? null : $"it reaches beyond the {grid} grid.";
        string? onLine = grid.Lengths.Count(length => length > 1) > 1 ? null : "on a line it is stencil 8.";
        return Those(experiment,
        [
            (new("stencil-4", "stencil 4", given with { Stencil = 4 }), onLine),
            (new("stencil-8", "stencil 8", given with { Stencil = 8 }), null),
            (new("stencil-24", "stencil 24", given with { Stencil = 24 }), tooSmall),
            (new("dilation-2", "stencil 8, dilation 2", given with { Stencil = 8, Dilation = 2 }), tooSmall),
        ]);
    }

    /// <param name="chosen">Null for all that suit the data. One that was asked for by name must suit them.</param>
    public static Design Compare(Experiment experiment, Architecture[]? chosen)
    {
        // A fault in the shared settings is not any one baseline's.
        Design.Filled(experiment, experiment.Settings);
        (Variant, string?) Row(Architecture model)
        {
            string key = Wording.Kebab(model.ToString());
            string name = model == Architecture.Transolver ? $"{model}" : key.ToUpperInvariant();
            try
            {
                var settings = model == Architecture.Eso
                    ? experiment.Settings
                    : BaselineDefaults.Matching(experiment, model);
                return (new(key, name, settings), null);
            }
            catch (InputException e)
            {
                return chosen is null
                    ? (new(key, name, experiment.Settings), e.Message)
                    : throw new InputException($"{name} cannot take part: {e.Message} Or take it out of --models.", e);
            }
        }
        if (chosen?.All(model => model.IsNetwork()) == false)
            throw new InputException("A study compares networks. To compare ESO with reduced, use `eso train`.");
        var networks = Enum.GetValues<Architecture>().Where(model => model.IsNetwork());
        var design = Those(experiment, (chosen ?? networks).Select(Row));
        if (design.Variants[0].Key != "eso")
            return design;
        return design with { Duel = ("eso", [.. design.Variants[1..].Select(row => row.Key)]) };
    }

    private static Design Those(Experiment experiment, IEnumerable<(Variant Variant, string? Obstacle)> candidates)
    {
        var byFit = candidates.ToLookup(row => row.Obstacle is null);
        (string Name, string Reason)[] leftOut = [.. byFit[false].Select(row => (row.Variant.Name, row.Obstacle!))];
        return byFit[true].Any()
            ? new(experiment, [.. byFit[true].Select(row => row.Variant)]) { LeftOut = leftOut }
            : throw new InputException(
                $"There is nothing to study, not even {leftOut[0].Name}: {leftOut[0].Reason} Use larger samples.");
    }
}
