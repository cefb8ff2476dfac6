using Eso.Data;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Studies;

/// <summary>A row of a study.</summary>
/// <param name="Key">Its name in files and for programs.</param>
/// <param name="Alias">The name of the model that it amounts to, where that is not its name.</param>
internal sealed record Variant(string Key, string Name, RunSettings Settings, string? Alias = null);

/// <summary>The test samples at every <paramref name="Stride"/>-th node.</summary>
internal sealed record TestSet(int Stride, Dataset Data);

/// <summary>What a study trains, and what it tests on.</summary>
/// <param name="Split">The same for every run. Its settings are those that the variants share.</param>
internal sealed record Design(Split Split, Variant[] Variants)
{
    public (string Name, string Reason)[] LeftOut { get; init; } = [];

    /// <summary>The stride of the training grid.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>From the coarsest to the finest; one of them is the split's own.</summary>
    public TestSet[] Tests { get; init; } = [new(1, Split.Test)];

    /// <summary>The keys of a row, and of its rivals, of which the best is drawn against it.</summary>
    public (string Ours, string[] Rivals)? Duel { get; init; }

    /// <summary>The settings with every default filled in. Refuses those that do not suit the data.</summary>
    public static RunSettings Filled(Split split, RunSettings settings)
    {
        Requirements.CheckDomain(settings, split.Schema);
        return Defaults.Fill(split with { Settings = settings });
    }
}
