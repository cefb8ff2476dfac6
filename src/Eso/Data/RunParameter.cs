using System.Globalization;

namespace Eso.Data;

/// <summary>One number or one category for each run, which a model knows by name.</summary>
internal sealed record RunParameter(string Name)
{
    /// <summary>False for a column of a plain array, whose name is made up.</summary>
    public bool HasHeading { get; init; }

    /// <summary>Null for a number. Each category has a channel, which is 1 where it applies and else 0.</summary>
    public string[]? Categories { get; init; }

    /// <summary>Whether it only names or numbers the runs.</summary>
    public bool IsLabel { get; init; }

    /// <summary>The least value of the training samples.</summary>
    public double Low { get; init; }

    public double High { get; init; }

    /// <summary>Whether the predictor sees its logarithm.</summary>
    public bool IsLogarithmic { get; init; }

    public int Channels => IsLabel && Categories is not null ? 0 : Categories?.Length ?? 1;

    /// <summary>Whether predictions depend on it, so that it must be given.</summary>
    public bool IsUsed => !IsLabel && (Categories is null ? Low < High : Categories.Length > 1);

    /// <summary>What training had of it, for people.</summary>
    public string Range => Categories is not null
        ? Wording.Listed(Categories)
        : FormattableString.Invariant($"{Low:g6} to {High:g6}{(IsLogarithmic ? ", on a log scale" : "")}");

    /// <summary>What the predictor sees of one channel's value.</summary>
    public double Encode(double value)
    {
        if (IsLabel)
            return 0;
        if (!IsLogarithmic)
            return value;
        return value > 0 ? Math.Log(value) : throw new InputException(FormattableString.Invariant(
            $"{Name} is {value:g6}, but the model takes its logarithm. Give a value above 0."));
    }

    /// <summary>The derivative of <see cref="Encode"/>.</summary>
    public double Slope(double value) => IsLogarithmic ? 1 / value : 1;

    /// <summary>Its value as people read it, from its own channels.</summary>
    public string Text(ReadOnlySpan<double> channels) => Categories is null
        ? channels[0].ToString("g6", CultureInfo.InvariantCulture)
        : Categories.ElementAtOrDefault(channels.IndexOf(1)) ?? "";
}

/// <param name="Channel">Its first, among all of a sample's parameter channels.</param>
internal readonly record struct PlacedParameter(RunParameter Parameter, int Channel)
{
    public string TextIn(Sample sample) => Parameter.Text(sample.Parameters.AsSpan(Channel, Parameter.Channels));
}
