using Eso.Fitting;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Workflows.Studies;

/// <summary>The options that only some studies take; null where not given.</summary>
internal sealed record StudyChoices(Architecture[]? Models, int? Stride);

/// <param name="RowTitle">What its rows differ in.</param>
/// <param name="Clear">Removes the settings that the study varies.</param>
internal sealed record StudyKind(
    string Name,
    string Title,
    string RowTitle,
    Func<RunSettings, RunSettings> Clear,
    Func<Experiment, StudyChoices, Design> Design)
{
    private const string Model = "model", Resolution = "resolution";

    public static StudyKind[] All { get; } =
    [
        new(
            "ablation", "Ablation", "parts",
            s => s with { Model = null, Statistics = null },
            (experiment, _) => Designs.Ablation(experiment)),
        new(
            "neighbourhood", "Neighbourhoods", "neighbours",
            s => s with { Model = null, Stencil = null, Dilation = null, Neighbours = null },
            (experiment, _) => Designs.Neighbourhood(experiment)),
        new(Resolution, "Other resolutions", Model, s => s with { Model = null, Patch = null }, Resolutions.Design),
        new(
            "compare", "Comparison of models", Model,
            s => s with { Model = null },
            (experiment, of) => Designs.Compare(experiment, of.Models)),
    ];

    public static StudyKind Named(string name) => All.FirstOrDefault(kind => kind.Name == name)
        ?? throw new InputException(
            $"There is no study '{name}'. Choose from {string.Join(", ", All.Select(kind => kind.Name))}.");

    /// <summary>Refuses options on the command line that would have no effect.</summary>
    public void Check(RunSettings line, StudyChoices choices)
    {
        if (Varied(line).FirstOrDefault() is { } name)
        {
            if (name != Model)
                throw new InputException($"The {Name} study varies --{name} itself. Leave it out.");
            if (RowTitle == Model)
                throw new InputException($"The {Name} study varies --model itself. Choose among them with --models.");
            throw new InputException($"The {Name} study is of ESO alone. Leave out --model.");
        }
        if (choices.Models is not null && RowTitle != Model)
            throw new InputException("--models is for the compare and resolution studies. Leave it out.");
        if (choices.Stride is not null && Name != Resolution)
            throw new InputException("--stride is for the resolution study. Leave it out.");
    }

    /// <summary>The file that a run leaves holds every setting, so those of a file give way to the study.</summary>
    public RunSettings WithoutVaried(RunSettings settings, Action<string> note)
    {
        foreach (string name in Varied(settings))
            note($"The study sets '{name}' itself, and ignores the file's.");
        var cleared = Clear(settings);
        return cleared.Statistics != Statistics.None ? cleared : throw new InputException(
            $"The {Name} study needs ESO's edge term, which --statistics none removes. Give --statistics both.");
    }

    private IEnumerable<string> Varied(RunSettings settings) => Setting.All
        .Where(setting => setting.Of(settings) is not null && setting.Of(Clear(settings)) is null)
        .Select(setting => setting.Name);
}
