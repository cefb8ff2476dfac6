using Eso.Data;
using Eso.Fitting;
using Eso.Settings;

namespace Eso.Workflows.Studies;

/// <summary>A row of a study.</summary>
/// <param name="Key">Its name in files and for programs.</param>
/// <param name="Alias">The name of the model that it amounts to, where that is not its name.</param>
internal sealed record Variant(string Key, string Name, RunSettings Settings, string? Alias = null);

/// <summary>The test samples at every <paramref name="Stride"/>-th node.</summary>
internal sealed record TestSet(int Stride, SampleStore Samples)
{
    public Domain Domain => Samples[0].Domain;
}

/// <summary>What a study trains, and what it tests on.</summary>
/// <param name="Experiment">The same for every run. Its settings are those that the variants share.</param>
internal sealed record Design(Experiment Experiment, Variant[] Variants)
{
    public (string Name, string Reason)[] LeftOut { get; init; } = [];

    /// <summary>The stride of the training grid.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>From the coarsest to the finest; one of them is the experiment's own.</summary>
    public TestSet[] Tests { get; init; } = [new(1, Experiment.Test)];

    /// <summary>The keys of a row, and of its rivals, of which the best is drawn against it.</summary>
    public (string Ours, string[] Rivals)? Duel { get; init; }

    /// <summary>The settings with every default filled in. Refuses those that do not suit the data.</summary>
    public static RunSettings Filled(Experiment experiment, RunSettings settings)
    {
        Requirements.CheckDomain(settings, experiment.Schema);
        return Defaults.Fill(experiment with { Settings = settings });
    }
}
