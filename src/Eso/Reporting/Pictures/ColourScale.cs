namespace Eso.Reporting.Pictures;

/// <summary>
/// A range of values, never empty, and the colours that show it. Values that are not finite are grey.
/// </summary>
internal sealed class ColourScale
{
    // Viridis, by Stéfan van der Walt, Nathaniel Smith and Eric Firing (CC0), at every tenth of its range.
    private static readonly int[] Viridis =
        [0x440154, 0x482475, 0x414487, 0x355F8D, 0x2A788E, 0x21918C, 0x22A884, 0x44BF70, 0x7AD151, 0xBDDF26, 0xFDE725];

    // RdBu from ColorBrewer, by Cynthia Brewer (Apache 2.0), reversed so that red is positive.
    private static readonly int[] BlueToRed =
        [0x053061, 0x2166AC, 0x4393C3, 0x92C5DE, 0xD1E5F0, 0xF7F7F7, 0xFDDBC7, 0xF4A582, 0xD6604D, 0xB2182B, 0x67001F];

    // Magnitudes are held within 1/Limit … Limit, so that widths and tick steps neither overflow nor vanish.
    private const double Limit = 1e290;

    private readonly int[] _stops;

    private ColourScale(double low, double high, int[] stops)
    {
        (low, high) = (Math.Clamp(low, -Limit, Limit), Math.Clamp(high, -Limit, Limit));
        var magnitude = Math.Max(Math.Abs(low), Math.Abs(high));

        // A constant field gets a range around its value.
        var margin = 0.0;
        if (magnitude < 1 / Limit)
            margin = 1;
        else if (high - low < 1e-9 * magnitude)
            margin = 0.1 * magnitude;
        (Low, High) = (low - margin, high + margin);
        _stops = stops;
    }

    public double Low { get; }

    public double High { get; }

    /// <summary>
    /// From the least to the greatest value of all the fields, so that their pictures can be compared.
    /// </summary>
    public static ColourScale Spanning(params double[][] fields)
    {
        var values = Finite(fields.SelectMany(field => field));
        return new(values.Min(), values.Max(), Viridis);
    }

    /// <summary>Symmetric about 0, for signed errors.</summary>
    public static ColourScale Diverging(double[] field)
    {
        var reach = Finite(field).Max(Math.Abs);
        return new(-reach, reach, BlueToRed);
    }

    /// <summary>0 at Low and 1 at High; values beyond them are clipped.</summary>
    public double Fraction(double value) => Math.Clamp((value - Low) / (High - Low), 0, 1);

    public Colour ColourOf(double value)
    {
        if (!double.IsFinite(value))
            return Colour.Hex(0x999999);
        var position = Fraction(value) * (_stops.Length - 1);
        var stop = Math.Min((int)position, _stops.Length - 2);
        return Colour.Hex(_stops[stop]).Mix(Colour.Hex(_stops[stop + 1]), position - stop);
    }

    private static IEnumerable<double> Finite(IEnumerable<double> values) =>
        values.Where(double.IsFinite).DefaultIfEmpty();
}
