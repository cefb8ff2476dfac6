namespace Eso.Training;

/// <summary>How a caller follows a run, stops it, and keeps it safe. None of this changes the result.</summary>
internal sealed record Supervision
{
    /// <summary>Called after every step.</summary>
    public Action<TrainingProgress>? Report { get; init; }

    public Checkpoints? Checkpoints { get; init; }

    public CancellationToken Stop { get; init; }
}
