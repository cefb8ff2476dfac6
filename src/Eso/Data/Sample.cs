namespace Eso.Data;

/// <summary>One run of the solver, in physical units. What was not given has no channels.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Domain">One object for all samples, unless each has its own mesh.</param>
/// <param name="Inputs">Input fields, coordinates and parameters.</param>
/// <param name="Targets">For a rollout the series, whose first frames are given.</param>
internal sealed record Sample(string Name, Domain Domain, ChannelStack Inputs, ChannelStack Targets)
{
    public ChannelStack Coordinates { get; init; } = ChannelStack.Empty;

    /// <summary>The values whose sharp changes PAR favours, where those are not the targets.</summary>
    public ChannelStack ParField { get; init; } = ChannelStack.Empty;

    /// <summary>Its name in a table of runs, or in its files' paths.</summary>
    public string? Run { get; init; }

    /// <summary>The parameters' channels as they were given, at the first frame.</summary>
    public double[] Parameters { get; init; } = [];

    /// <summary>Of its targets' frames; null unless its files give them.</summary>
    public double[]? Times { get; init; }

    /// <summary>What a sentence calls a run. A bare number would not read as a name.</summary>
    public static string Called(string run) => run.Any(char.IsLetter) ? run : $"run {run}";

    /// <summary>The same change to all its values.</summary>
    public Sample Map(Func<ChannelStack, ChannelStack> map) => this with
    {
        Inputs = map(Inputs),
        Targets = map(Targets),
        Coordinates = map(Coordinates),
        ParField = map(ParField),
    };
}
