using Eso.Predictors;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Workflows;

/// <param name="Path">Null for the usual place.</param>
/// <param name="Command">The words of the call, after "eso".</param>
internal sealed record ReportRequest(string? Path, IEnumerable<string> Command)
{
    public string PathFor(string model) => Path ?? model + ".html";
}

/// <summary>A run's settings, and what is asked for around it.</summary>
internal sealed record TrainingRequest(RunSettings Settings, Machine Machine)
{
    public string? Picture { get; init; }

    public ReportRequest? Report { get; init; }

    public string? Title { get; init; }

    /// <summary>The file that the settings came from, which no output may replace.</summary>
    public string? RunFile { get; init; }

    public Ranks? Ranks { get; init; }

    public bool Resume { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = Checkpoints.UsualInterval;
}
