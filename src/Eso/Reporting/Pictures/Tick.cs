using System.Globalization;

namespace Eso.Reporting.Pictures;

/// <summary>A round value on an axis or a colour bar.</summary>
internal readonly record struct Tick(double Value, string Label)
{
    /// <summary>
    /// Two to seven multiples of 1, 2 or 5 times a power of ten, all written alike; needs low &lt; high.
    /// </summary>
    public static Tick[] Between(double low, double high, double leastStep = 0)
    {
        var rough = Math.Max((high - low) / 6.5, leastStep);
        var power = (int)Math.Floor(Math.Log10(rough));
        (var digit, power) = (rough / Math.Pow(10, power)) switch
        {
            <= 1 => (1, power),
            <= 2 => (2, power),
            <= 5 => (5, power),
            _ => (1, power + 1),
        };
        var step = digit * Math.Pow(10, power);
        var first = (long)Math.Ceiling(low / step - 1e-6);
        var last = (long)Math.Floor(high / step + 1e-6);

        var exponent = (int)Math.Floor(Math.Log10(Math.Max(Math.Abs(first), Math.Abs(last)) * digit)) + power;
        if (exponent is >= -2 and <= 3)
            exponent = 0;
        var multiples = Enumerable.Range(0, (int)(last - first + 1)).Select(i => first + i);
        return [.. multiples.Select(multiple => new Tick(multiple * step, Write(multiple)))];

        string Write(long multiple)
        {
            if (multiple == 0)
                return "0";
            var mantissa = multiple * digit * Math.Pow(10, power - exponent);
            var digits = mantissa.ToString($"F{Math.Max(0, exponent - power)}", CultureInfo.InvariantCulture);
            return exponent == 0 ? digits : FormattableString.Invariant($"{digits}e{exponent}");
        }
    }
}
