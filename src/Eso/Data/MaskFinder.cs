using System.Numerics.Tensors;

namespace Eso.Data;

/// <summary>Finds the entries that are NaN, or hold a fill number, in every frame of a source's samples.</summary>
internal static class MaskFinder
{
    /// <summary>A constant is suspected of being a fill if it is this many ranges away from all other values.</summary>
    private const double Far = 20;

    /// <param name="samples">Each [frames, nodes, channels]. They are gone through again only if need be.</param>
    /// <param name="firstFrames">How many frames the first has.</param>
    /// <param name="suspect">A constant that may be a fill, but is not a usual one; else null.</param>
    public static Mask? Find(IEnumerable<double[]> samples, int firstFrames, int channels, out double? suspect)
    {
        suspect = null;
        double[] whole = samples.First();
        int length = whole.Length / firstFrames;
        double[] first = whole[..length];
        if (Candidate(first) is not double marker)
            return null;
        var frames = samples.SelectMany(sample => sample.Chunk(length));
        List<int> entries = [.. Enumerable.Range(0, length).Where(entry => marker.Equals(first[entry]))];
        var (count, low, high) = (0, double.PositiveInfinity, double.NegativeInfinity);
        foreach (double[] frame in frames)
        {
            count++;
            entries.RemoveAll(entry => !marker.Equals(frame[entry]));
            foreach (double value in frame.Where(value => !marker.Equals(value)))
                (low, high) = (double.MinNumber(low, value), double.MaxNumber(high, value));
        }
        double[] fill = [.. Enumerable.Range(0, channels).Select(channel => Mean(first, channel, channels, marker))];
        if (count < 2 || entries is [] || !fill.All(double.IsFinite))
            return null;
        if (double.IsNaN(marker) || (IsUsualFill(marker) && IsApart(marker, low, high, 1)))
            return new Mask(length, [.. entries], fill) { Marker = marker };
        suspect = high > low && IsApart(marker, low, high, Far) ? marker : null;
        return null;
    }

    // NaN, or else an extreme that stands apart from the frame's other values.
    private static double? Candidate(double[] frame)
    {
        var (least, most) = (TensorPrimitives.Min<double>(frame), TensorPrimitives.Max<double>(frame));
        if (double.IsNaN(least))
            return double.NaN;
        var (low, high) = (most, least);
        foreach (double value in frame)
            (low, high) = (value > least && value < low ? value : low, value < most && value > high ? value : high);
        if (!double.IsFinite(most - least) || least == most)
            return null;
        bool IsFill(double value, double from, double to) =>
            IsUsualFill(value) ? IsApart(value, from, to, 1) : from < to && IsApart(value, from, to, Far);
        return IsFill(least, low, most) ? least : IsFill(most, least, high) ? most : null;
    }

    private static bool IsApart(double value, double low, double high, double ranges) =>
        Math.Max(low - value, value - high) > ranges * (high - low);

    // Nines such as −999, 9999 and −999.9, the ends of 16-bit integers, and numbers beyond any physics' own.
    private static bool IsUsualFill(double value)
    {
        string digits = FormattableString.Invariant($"{(float)Math.Abs(value)}");
        bool isNines = Math.Abs(value) >= 999 && digits.All(digit => digit is '9' or '.');
        return isNines || Math.Abs(value) is 32767 or 32768 or 65535 || (float)Math.Abs(value) is 1e20f or >= 1e30f;
    }

    private static double Mean(double[] frame, int channel, int channels, double marker) =>
        new Field("", channel, 1).In(frame, channels).Where(value => double.IsFinite(value) && value != marker)
            .DefaultIfEmpty(double.NaN).Average();
}
