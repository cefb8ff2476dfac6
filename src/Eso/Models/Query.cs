using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Predictors;

namespace Eso.Models;

/// <summary>New sources for a model, and what to predict from them.</summary>
internal sealed record Query(SampleSources Sources)
{
    /// <summary>Whether the truth must be there too.</summary>
    public bool Scored { get; init; }

    /// <summary>The frames of a rollout; by default as many as in training.</summary>
    public int? Horizon { get; init; }

    /// <summary>Other times to predict: 0 is the training target's first frame, and 1 its last.</summary>
    public double[]? Times { get; init; }

    public Transfer Transfer { get; init; } = Transfer.Resample;

    /// <summary>Parameters that the user typed, as NAME=VALUE.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>Understands the sources, and checks them against the model.</summary>
    public SourceSet Bind(Model model, Action<string> note)
    {
        var trained = model.Schema;
        var sources = SourcePreparation.ForModel(Sources, new ModelNeeds(trained, Scored, Set), note);
        if (Scored && !trained.IsRollout && sources.Targets.Length == 0)
            throw new InputException("There is nothing to compare with. Name the true fields with --target FILE:NAME.");
        if (Horizon is not null && !trained.IsRollout)
        {
            throw new InputException(
                "--horizon is for rollouts, and this model was not trained with --series. Leave it out.");
        }
        return new SourceSet(sources, trained, anyResolution: model.Can(Abilities.Resampling));
    }

    /// <summary>Reads the samples of sources that <see cref="Bind"/> gave.</summary>
    public SampleStore Load(Model model, SourceSet sources, Action<string> note)
    {
        var (trained, domain) = (model.Schema, sources.Schema.Domain);
        bool otherGrid = domain?.Grid != trained.Domain?.Grid;
        var transfer = Transfer;
        if (otherGrid && transfer != Transfer.Resample && !model.Can(Abilities.OtherGrids) && !model.IsNetwork)
        {
            note("warning: only a network has stencils to transfer, so the samples are resampled for this model.");
            transfer = Transfer.Resample;
        }
        if (otherGrid && transfer != Transfer.Resample && !model.Can(Abilities.OtherGrids))
        {
            throw new InputException(
                "A model with patches runs on its own grid alone. Use --transfer resample, or train with --patch 1.");
        }
        if (otherGrid)
        {
            note($"warning: the model was trained on {trained.Domain}, and is applied to {domain}. "
                + "Expect a larger error.");
        }

        var samples = ParameterEncoding.Apply(sources.Load(0, sources.Count), trained);
        sources.TellOf(samples, note);
        if (otherGrid)
            samples = samples.On(domain! with { Transfer = transfer });
        if (trained.IsRollout)
            samples = AsRollouts(samples, sources, trained, note);
        return Times is null ? samples : AtTimes(samples, Times, model);
    }

    /// <summary>Binds and loads, with a note on how each source was read.</summary>
    /// <param name="files">Every file that was read.</param>
    public SampleStore Read(Model model, Action<string> note, out string[] files)
    {
        var sources = Bind(model, note);
        foreach (string line in sources.Describe())
            note(line);
        files = [.. sources.Files];
        return Load(model, sources, note);
    }

    private static SampleStore AtTimes(SampleStore samples, double[] times, Model model)
    {
        if (model.Can(Abilities.OtherTimes) && samples[0].Inputs.Frames == 1 && times.All(double.IsFinite))
            return samples with { Times = times, Steps = times.Length };
        throw new InputException(
            "--times needs finite numbers, and a query-time model whose inputs and normalisation do not vary in time.");
    }

    private SampleStore AsRollouts(SampleStore series, SourceSet sources, Schema trained, Action<string> note)
    {
        int horizon = Horizon ?? trained.Horizon;
        Rollouts.Check(sources, trained.History, horizon, Scored);
        if (!Scored && sources.Frames > trained.History)
        {
            note($"The rollout starts from the first {trained.History} of the {sources.Frames} frames. "
                + "To start from others, slice the series.");
        }
        return series with
        {
            History = trained.History,
            Steps = horizon,
            TimeStep = trained.Of(Role.Series).First().TimeStep,
        };
    }
}
