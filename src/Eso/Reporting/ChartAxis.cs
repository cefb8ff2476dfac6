using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>A range of values, never empty, and the round values in it.</summary>
internal sealed record ChartAxis(string Title, double Low, double High, bool IsLogarithmic, Tick[] Ticks)
{
    /// <summary>No axis shows values beyond this, nor a logarithmic one those below its inverse.</summary>
    public const double Huge = 1e200;

    public static ChartAxis Linear(string title, double low, double high, double leastStep = 0)
    {
        high = high > low ? high : low + 1;
        return new(title, low, high, false, Tick.Between(low, high, leastStep));
    }

    /// <summary>Spans, with a margin, those of the values that such an axis can show.</summary>
    public static ChartAxis Logarithmic(string title, IEnumerable<double> values)
    {
        var showable = values.Where(value => value is > 1 / Huge and < Huge);
        double[] powers = [.. showable.Select(Math.Log10).DefaultIfEmpty()];
        double margin = 0.02 + 0.04 * (powers.Max() - powers.Min());
        double first = powers.Min() - margin, last = powers.Max() + margin;
        double low = Math.Pow(10, first), high = Math.Pow(10, last);
        if (last - first < 0.8)
            return new(title, low, high, true, Tick.Between(low, high));
        int[] digits = last - first < 2.7 ? [1, 2, 5] : [1];
        int stride = (int)Math.Ceiling((last - first) / 7);
        var ticks = Enumerable.Range((int)Math.Floor(first), (int)(last - first) + 2)
            .Where(power => power % stride == 0)
            .SelectMany(power => digits.Select(digit => new Tick(digit * Math.Pow(10, power), $"{digit}e{power}")));
        return new(title, low, high, true, [.. ticks.Where(tick => tick.Value >= low && tick.Value <= high)]);
    }

    public bool Shows(double value) => value >= Low && value <= High;

    /// <summary>0 at Low and 1 at High.</summary>
    public double Fraction(double value) => IsLogarithmic
        ? (Math.Log(value) - Math.Log(Low)) / (Math.Log(High) - Math.Log(Low))
        : (value - Low) / (High - Low);

    public double At(double fraction) => IsLogarithmic
        ? Math.Exp(double.Lerp(Math.Log(Low), Math.Log(High), fraction))
        : double.Lerp(Low, High, fraction);
}
