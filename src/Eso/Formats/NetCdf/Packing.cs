namespace Eso.Formats.NetCdf;

/// <summary>
/// NetCDF's conventions for stored numbers: value = stored × scale_factor + add_offset, or NaN where the stored number
/// is a _FillValue or a missing_value, or lies outside the valid range.
/// </summary>
internal sealed class Packing
{
    private double scale, offset, least, most;
    private double[] missing = [];

    // What a negative integer lacks, where _Unsigned says that it is none.
    private double wrap;

    /// <summary>Why the values cannot be unpacked, if so.</summary>
    public string? Fault { get; private set; }

    public bool ChangesNothing => (scale, offset, wrap) == (1, 0, 0) && missing.Length == 0
        && double.IsNegativeInfinity(least) && double.IsPositiveInfinity(most);

    /// <summary>What NetCDF puts where nothing was written. Any byte may be data, so bytes must be prefilled.</summary>
    public static double? DefaultFill(string dtype, bool isPrefilled) => dtype switch
    {
        "int8" when isPrefilled => -127,
        "uint8" when isPrefilled => byte.MaxValue,
        "int16" => -short.MaxValue,
        "uint16" => ushort.MaxValue,
        "int32" => -int.MaxValue,
        "uint32" => uint.MaxValue,
        "int64" => long.MinValue + 2,
        "uint64" => ulong.MaxValue - 1,
        "float32" or "float64" => 9.969209968386869e36,
        _ => null,
    };

    public static Packing Of(string dtype, AttributeLookup attribute, double? defaultFill)
    {
        var packing = new Packing();
        int bits = dtype switch { "int8" => 8, "int16" => 16, "int32" => 32, "int64" => 64, _ => 0 };
        if (bits > 0 && attribute("_Unsigned")?.Text is "true" or "True")
            packing.wrap = Math.ScaleB(1, bits);
        packing.scale = packing.Factor(attribute, "scale_factor", 1);
        packing.offset = packing.Factor(attribute, "add_offset", 0);

        // A marker that was given as a double still marks the float32 that it became.
        IEnumerable<double> Markers(string name) =>
            Numbers(attribute(name)).Select(value => packing.Unsigned(dtype == "float32" ? (float)value : value));
        double[] fill = [.. Markers("_FillValue")];
        if (fill.Length == 0 && defaultFill is { } usual)
            fill = [usual];
        packing.missing = [.. fill.Union(Markers("missing_value")).Where(value => !double.IsNaN(value)).Order()];

        // Bounds that the stored type cannot hold are in other units, and do not count.
        double[] Bounds(string name) => attribute(name)?.Numbers is { } all && all.All(value => Holds(dtype, value))
            ? Array.ConvertAll(all, packing.Unsigned)
            : [];
        double Bound(string name, double otherwise) => Bounds(name) is [var bound] ? bound : otherwise;
        (packing.least, packing.most) = Bounds("valid_range") is [var low, var high]
            ? (low, high)
            : (Bound("valid_min", double.NegativeInfinity), Bound("valid_max", double.PositiveInfinity));
        return packing;
    }

    public double Unpack(double stored)
    {
        stored = Unsigned(stored);
        bool isMarked = missing is [var only] ? stored == only : missing.AsSpan().BinarySearch(stored) >= 0;
        return isMarked || stored < least || stored > most ? double.NaN : stored * scale + offset;
    }

    private static double[] Numbers(StoredAttribute? attribute) =>
        attribute?.Text is { } text && TextFile.TryParseNumber(text, out double value)
            ? [value]
            : attribute?.Numbers ?? [];

    private static bool Holds(string dtype, double value) => dtype switch
    {
        "int8" => value == sbyte.CreateSaturating(value),
        "uint8" => value == byte.CreateSaturating(value),
        "int16" => value == short.CreateSaturating(value),
        "uint16" => value == ushort.CreateSaturating(value),
        "int32" => value == int.CreateSaturating(value),
        "uint32" => value == uint.CreateSaturating(value),
        "int64" => value == long.CreateSaturating(value),
        "uint64" => value == ulong.CreateSaturating(value),
        "float32" => value == (float)value,
        _ => true,
    };

    private double Unsigned(double value) => value < 0 ? value + wrap : value;

    private double Factor(AttributeLookup attribute, string name, double otherwise)
    {
        var given = attribute(name);
        if (Numbers(given) is [var value] && double.IsFinite(value))
            return value;
        if (given is not null)
            Fault = $"its {name} is not one number";
        return otherwise;
    }
}
