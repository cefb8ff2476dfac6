namespace Eso.Predictors.Neural;

/// <summary>The processes that train one model together. All must make the same calls in the same order.</summary>
internal interface IPeers
{
    /// <summary>From 0. Rank 0 keeps the clock and writes the files.</summary>
    int Rank { get; }

    int Count { get; }

    /// <summary>Replaces the values by their sums over all ranks, with the same bits on each.</summary>
    void Sum(Span<float> values);

    void Sum(Span<double> values);
}
