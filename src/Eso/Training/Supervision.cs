namespace Eso.Training;

/// <summary>How a caller follows a run, stops it, keeps it safe and shares it out. Only peers change the result, by rounding.</summary>
internal sealed record Supervision
{
    /// <summary>Called after every step.</summary>
    public Action<TrainingProgress>? Report { get; init; }

    public Checkpoints? Checkpoints { get; init; }

    public IPeers? Peers { get; init; }

    public CancellationToken Stop { get; init; }
}
