using Eso.Reporting;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Commands;

/// <summary>A run's settings, and what a command asks for around it.</summary>
internal sealed record TrainRequest(RunSettings Settings, string? Picture, ReportRequest? Report)
{
    public string? Title { get; init; }

    public string? RunFile { get; init; }

    public Mpi? Mpi { get; init; }

    public bool Resume { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = Checkpoints.UsualInterval;
}
