namespace Eso.Predictors.Neural;

/// <summary>Where a run's state is kept safe.</summary>
internal interface ICheckpoints
{
    string Path { get; }

    TimeSpan Interval { get; }

    /// <summary>The state that was last kept, or that the run resumes from; null while there is none.</summary>
    Snapshot? Last { get; }

    void Keep(NeuralPredictor predictor, Snapshot snapshot);
}

/// <summary>How a caller follows a run, stops it, keeps it and shares it out. Only peers change its rounding.</summary>
internal sealed record Supervision
{
    /// <summary>Called after every step.</summary>
    public Action<TrainingProgress>? Report { get; init; }

    /// <summary>Gives an error to show with the progress. No choice depends on it.</summary>
    public Func<IPredictor, double?>? TestError { get; init; }

    public ICheckpoints? Checkpoints { get; init; }

    public IPeers? Peers { get; init; }

    public CancellationToken Stop { get; init; }
}
