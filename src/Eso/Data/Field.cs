namespace Eso.Data;

/// <summary>
/// A predicted quantity with a unit of its own: a stretch of the output's channels.
/// It has its own scale, its own share of the loss and its own error.
/// </summary>
internal sealed record Field(string Name, int FirstChannel, int Components)
{
    public Location Location { get; init; }

    public bool IsNumber => Location == Location.Run && Components == 1;

    /// <summary>All the channels as one field.</summary>
    public static Field Pooled(int channels) => new("all fields", 0, channels);

    /// <summary>Its own values [rows, components] among all fields' values [rows, channels].</summary>
    public double[] In(double[] values, int channels)
    {
        if (Components == channels)
            return values;
        var own = new double[values.Length / channels * Components];
        Gather(values, channels, own);
        return own;
    }

    public void Gather(ReadOnlySpan<double> values, int channels, Span<double> own)
    {
        for (int component = 0; component < Components; component++)
        {
            for (int at = FirstChannel + component, i = component; at < values.Length; at += channels, i += Components)
                own[i] = values[at];
        }
    }

    /// <summary>Writes its own values, times a factor, into their places among all fields' values.</summary>
    public void Scatter(ReadOnlySpan<double> own, double factor, Span<double> values, int channels)
    {
        for (int component = 0; component < Components; component++)
        {
            for (int at = FirstChannel + component, i = component; at < values.Length; at += channels, i += Components)
                values[at] = factor * own[i];
        }
    }

    /// <summary>At each row of its own values, the length of the vector of components.</summary>
    public double[] Magnitudes(double[] own)
    {
        var magnitudes = new double[own.Length / Components];
        for (int i = 0; i < own.Length; i++)
            magnitudes[i / Components] += own[i] * own[i];
        return Array.ConvertAll(magnitudes, Math.Sqrt);
    }
}
