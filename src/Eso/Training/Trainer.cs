using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

internal sealed record TrainingResult(Model Model, Errors TestErrors, TrainingProgress End, TrainingCurves Curves);

/// <summary>From samples to a trained model. The test samples are only ever looked at: no choice depends on them.</summary>
internal static class Trainer
{
    /// <summary>An untrained model for the data, with all its settings chosen.</summary>
    public static Model Prepare(Split split, Action<string> note)
    {
        var (settings, schema) = (Defaults.Fill(split), split.Schema);
        var rotated = Symmetries.Apply(split.Train, settings);
        var space = schema.Domain is null ? null : Space.Of(schema.Domain, settings, note);
        var target = schema.TargetDomain is null ? null : Space.Of(schema.TargetDomain, settings with { Positions = [] }, note);
        var ofModel = settings with { Threads = null, Backend = null, Device = null, Libtorch = null, Out = null };
        var model = new Model(ofModel, schema, space, target, Normalisers.Fit(rotated, settings));
        if (model.Normalisers.Outputs.Scale.All(scale => scale == 0))
        {
            note("warning: the training targets do not vary, as --normalise-target measures them, "
                + "so the model will give their mean for any input. Check the variable, or train on more samples.");
        }
        if (settings.Symmetry is not null && Symmetries.LookBroken(rotated, split.Train.Count, split.Stretches))
        {
            note("warning: the mean target changes when the grid is turned, so the physics may lack this symmetry, "
                + "and --symmetry would then raise the error. Compare with a run without it.");
        }
        model.PrepareSpaces(split.Train.Domains, settings.Threads ?? 0);
        model.InputRange = InputRange.Of(model, rotated, rotated.Count / split.Train.Count);
        model.Network.Parameters.Draw(settings.Seed!.Value).CopyTo(model.Weights, 0);
        return model;
    }

    public static TrainingResult Train(Model model, Split split, Machine machine, Supervision? supervision = null) =>
        new TrainingLoop(model, split, machine, supervision ?? new()).Run();
}
