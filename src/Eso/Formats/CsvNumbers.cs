using System.Globalization;
using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>Reads a table's numbers, and notes their decimal marks to refuse a table in which a mark may group thousands.</summary>
internal sealed partial class CsvNumbers
{
    private readonly Mark point = new(), comma = new();
    private bool sawWholeNumber;

    /// <summary>NaN for a missing value, and null for text.</summary>
    public static double? Parse(string cell)
    {
        if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        string plain = cell.ToLowerInvariant();
        return plain switch
        {
            "" or "na" or "n/a" or "#n/a" or "null" => double.NaN,
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            "true" => 1,
            "false" => 0,
            [',', ..] or [.., ','] => null,
            _ => double.TryParse(plain.Replace(',', '.').Replace('d', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                ? value : null,
        };
    }

    public double? Read(string cell, int line)
    {
        if (Parse(cell) is not { } value)
            return null;
        var mark = cell.Contains('.') ? point : cell.Contains(',') ? comma : null;
        sawWholeNumber |= mark is null && double.IsFinite(value);
        if (mark is { IsDecimal: false })
            (mark.Example, mark.IsDecimal) = (mark.Example ?? $"'{cell}' in line {line}", !Thousands().IsMatch(cell));
        return value;
    }

    /// <summary>Call it after the last number.</summary>
    public void CheckMarks(string path, char separator)
    {
        const string Remedy = "Save the numbers with decimal points and no separator of thousands.";
        if (point.Example is not null && comma.Example is not null)
            throw new InputException($"{path} has numbers with a point ({point.Example}) and with a comma ({comma.Example}). {Remedy}");

        // Semicolons go with decimal commas, and other separators with decimal points.
        var foreign = separator != ';' ? comma : sawWholeNumber ? point : null;
        if (foreign is { Example: not null, IsDecimal: false })
            throw new InputException($"{path}: the mark in {foreign.Example} could be a decimal mark or group thousands. {Remedy}");
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Thousands();

    private sealed class Mark
    {
        public string? Example { get; set; }

        public bool IsDecimal { get; set; }
    }
}
