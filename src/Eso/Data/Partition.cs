namespace Eso.Data;

/// <summary>How to part the samples. What is null is chosen from their number.</summary>
internal sealed record PartitionOptions
{
    /// <summary>The samples to train and validate on.</summary>
    public int? Train { get; init; }

    /// <summary>How many of those validate; of a single series, how many frames.</summary>
    public int Validation { get; init; }

    /// <summary>The samples to test on; of a single series, the frames.</summary>
    public int? Test { get; init; }

    /// <summary>Whether the test samples follow the training samples, and are not the last.</summary>
    public bool TestNext { get; init; }

    /// <summary>Null to keep the samples' order.</summary>
    public int? ShuffleSeed { get; init; }

    /// <summary>Whether the split stays as it is, even if copies of a run lie on both sides.</summary>
    public bool KeepsCopies { get; init; }

    public int? History { get; init; }

    public int? Horizon { get; init; }

    /// <summary>The steps of one training stretch of a series.</summary>
    public int? Unroll { get; init; }

    /// <summary>Whether a rollout trains on its own predictions, which takes longer stretches.</summary>
    public bool Feedback { get; init; }
}

/// <summary>
/// Which samples train, validate and test. Choices are made on the first two; the third is only reported.
/// For a rollout the training samples are short stretches of the series.
/// </summary>
/// <param name="Options">The given ones, with the counts filled in.</param>
internal sealed record Partition(
    Schema Schema, SampleStore Train, SampleStore Validation, SampleStore Test, PartitionOptions Options)
{
    /// <summary>Of a rollout: the series that the training stretches are cut from. Frames are steps.</summary>
    public SampleStore? Series { get; init; }

    /// <summary>Whether all samples are stretches of a single series, and so far from independent.</summary>
    public bool IsInTime => Schema.IsRollout && Options.Train is null;

    /// <summary>How many consecutive training samples are stretches of one series.</summary>
    public int Stretches => Schema.IsRollout ? Train.Count / (Options.Train - Options.Validation ?? 1) : 1;

    /// <summary>The domains of all samples' inputs, which a model must be able to run on.</summary>
    public IEnumerable<Domain> Domains => Train.Domains.Concat(Validation.Domains).Concat(Test.Domains);

    public Partition Map(Func<SampleStore, SampleStore> map) =>
        this with
        {
            Train = map(Train),
            Validation = map(Validation),
            Test = map(Test),
            Series = Series is null ? null : map(Series),
        };
}
