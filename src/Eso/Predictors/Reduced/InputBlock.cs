namespace Eso.Predictors.Reduced;

/// <summary>A sample's values on the predictor's nodes, or slopes by them: [frames, nodes, channels].</summary>
internal sealed record Given(double[] Inputs, double[] History);

/// <summary>Some channels of what a sample is given, and the scores that stand for them.</summary>
/// <param name="Channels">Of the whole stack that they are in.</param>
internal sealed record InputBlock(int First, int Count, int Channels)
{
    public bool IsHistory { get; init; }

    /// <summary>Whether every node has the same values, so that the first node's will do.</summary>
    public bool IsUniform { get; init; }

    /// <summary>Whether it holds the coordinates of the sample's own mesh.</summary>
    public bool IsShape { get; init; }

    /// <summary>Null where the values are few parameters, and are the scores themselves.</summary>
    public SnapshotBasis? Basis { get; init; }

    public int Scores => Basis?.Count ?? Count;

    /// <summary>Its own values, [frames, nodes or 1, count].</summary>
    public double[] In(Given given, int nodes)
    {
        double[] all = IsHistory ? given.History : given.Inputs;
        int stride = Stride(nodes);
        var own = new double[all.Length / stride * Count];
        for (int i = 0; i < own.Length; i++)
            own[i] = all[i / Count * stride + First + i % Count];
        return own;
    }

    public double[] Encode(Given given, int nodes) => Basis?.Project(In(given, nodes)) ?? In(given, nodes)[..Count];

    /// <summary>The transpose of <see cref="Encode"/>.</summary>
    public void PullBack(double[] byScores, int nodes, Given slopes)
    {
        double[] all = IsHistory ? slopes.History : slopes.Inputs;
        double[] own = Basis?.Expand(byScores) ?? byScores;
        int stride = Stride(nodes);
        for (int i = 0; i < own.Length; i++)
            all[i / Count * stride + First + i % Count] += own[i];
    }

    private int Stride(int nodes) => IsUniform ? nodes * Channels : Channels;
}
