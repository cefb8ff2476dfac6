using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Eso.Formats;

/// <summary>The cells of a workbook's sheets as text, with every digit of a number. No formula is run.</summary>
/// <remarks>ExcelDataReader is not used: it gives a formula with no saved value as an empty cell.</remarks>
internal sealed partial class XlsxWorkbook
{
    private const int MostCells = 4_000_000, MostCharacters = 64 << 20, LastColumn = 16_384;
    private const string Book = "xl/workbook.xml";

    private readonly string path;
    private readonly XlsxParts parts;
    private readonly Dictionary<string, string> targets = [];
    private readonly List<string> strings = [];
    private readonly List<bool> isDateStyle = [];
    private readonly DateTime epoch = new(1899, 12, 30);
    private long cells, characters;

    public XlsxWorkbook(string path, Stream stream)
    {
        this.path = path;
        parts = new XlsxParts(path, stream);
        if (!parts.Has(Book))
            throw new InputException($"{path} is a zip archive, but not an Excel workbook. Save it as .xlsx.");
        foreach (var link in parts.Elements("xl/_rels/workbook.xml.rels", "Relationship"))
        {
            string target = Attribute(link, "Target");
            string part = target.StartsWith('/') ? target[1..] : "xl/" + target;
            string kind = Attribute(link, "Type").Split('/')[^1];
            if (kind == "worksheet")
                targets[Attribute(link, "Id")] = part;
            else if (kind == "sharedStrings")
                strings = [.. parts.Elements(part, "si").Select(RichText)];
            else if (kind == "styles")
                isDateStyle = DateStyles(part);
        }
        if (parts.Elements(Book, "workbookPr").Any(book => Attribute(book, "date1904") is "1" or "true"))
            epoch = new(1904, 1, 1);
    }

    /// <summary>For each sheet, the rows that are not empty.</summary>
    public IEnumerable<List<TableRow>> VisibleSheets()
    {
        foreach (var sheet in parts.Elements(Book, "sheet"))
        {
            bool visible = Attribute(sheet, "state") is "" or "visible";
            if (visible && targets.TryGetValue(Attribute(sheet, "id"), out string? part))
                yield return Rows(part, Attribute(sheet, "name"));
        }
    }

    private static string Attribute(XElement element, string name) => element.Attribute(name)?.Value ?? "";

    // A text is one piece or several runs. Its phonetic guide is left out.
    private static string RichText(XElement text)
    {
        var pieces = text.Elements("t").Concat(text.Elements("r").Elements("t"));
        string joined = string.Concat(pieces.Select(piece => piece.Value));
        string plain = Escape().Replace(joined, code => $"{(char)Convert.ToInt32(code.Groups[1].Value, 16)}");
        return plain.ReplaceLineEndings(" ").Trim();
    }

    private static int Index(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int index)
            ? index
            : throw new InvalidDataException("a row, a style or a text has a number that is not valid");

    private static int Column(string address)
    {
        int column = 0;
        foreach (char letter in address.TakeWhile(char.IsAsciiLetter).Take(4))
            column = 26 * column + char.ToUpperInvariant(letter) - 'A' + 1;
        return column;
    }

    private List<bool> DateStyles(string part)
    {
        var lists = parts.Elements(part, "numFmts", "cellXfs").Take(2).ToList();
        Dictionary<int, bool> custom = [];
        foreach (var format in lists.Elements("numFmt"))
        {
            string code = FormatLiteral().Replace(Attribute(format, "formatCode"), "");
            custom[Index(Attribute(format, "numFmtId"))] = code.Any("ymdhsYMDHS".Contains);
        }
        static bool IsBuiltInDate(int id) =>
            id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58);
        var formats = lists.Elements("xf").Select(style => Index(style.Attribute("numFmtId")?.Value ?? "0"));
        return [.. formats.Select(id => custom.GetValueOrDefault(id, IsBuiltInDate(id)))];
    }

    private List<TableRow> Rows(string part, string sheet)
    {
        List<TableRow> rows = [];
        int number = 0, width = 0;
        long earlierCells = cells;
        foreach (var element in parts.Elements(part, "row"))
        {
            number = element.Attribute("r") is { } given ? Index(given.Value) : number + 1;
            var row = new TableRow(number, Cells(element, sheet));
            if (row.Cells.Count == 0)
                continue;
            if (rows.Count > 0 && number <= rows[^1].Number)
                throw new InvalidDataException($"the rows of sheet '{sheet}' are out of order");
            rows.Add(row);
            width = Math.Max(width, row.Cells.Count);
            cells = earlierCells + (long)rows.Count * width;
            if (cells > MostCells)
                throw parts.TooLarge($"{MostCells} cells");
        }
        return rows;
    }

    private List<string> Cells(XElement row, string sheet)
    {
        List<string> texts = [];
        int column = 0;
        foreach (var cell in row.Elements("c"))
        {
            int previous = column;
            column = cell.Attribute("r") is { } address ? Column(address.Value) : column + 1;
            if (column <= previous || column > LastColumn)
                throw new InvalidDataException($"a cell of sheet '{sheet}' is out of order or beyond the last column");
            string text = Text(cell, sheet);
            characters += text.Length;
            if (characters > MostCharacters)
                throw parts.TooLarge($"{MostCharacters} characters");
            if (text == "")
                continue;
            texts.AddRange(Enumerable.Repeat("", column - 1 - texts.Count));
            texts.Add(text);
        }
        return texts;
    }

    private string Text(XElement cell, string sheet)
    {
        string type = Attribute(cell, "t");
        string? value = cell.Element("v")?.Value.Trim();
        if (cell.Element("is") is { } inline)
            return RichText(inline);
        if (cell.Element("f") is not null && (value is null || (value == "" && type != "str")))
        {
            throw new InputException(
                $"{path}: cell {Attribute(cell, "r")} of sheet '{sheet}' has a formula with no saved value. "
                + "Open the workbook in a spreadsheet program and save it.");
        }
        if (string.IsNullOrEmpty(value))
            return "";
        return type switch
        {
            "s" => strings.ElementAtOrDefault(Index(value))
                ?? throw new InvalidDataException($"sheet '{sheet}' refers to a text that is missing"),
            "b" => value is "0" or "false" ? "FALSE" : "TRUE",
            "" or "n" => Number(value, Index(cell.Attribute("s")?.Value ?? "0")),
            _ => value,
        };
    }

    private string Number(string text, int style)
    {
        var invariant = CultureInfo.InvariantCulture;
        if (!double.TryParse(text, NumberStyles.Float, invariant, out double value))
            throw new InvalidDataException("a numeric cell holds no number");
        if (!isDateStyle.ElementAtOrDefault(style))
            return value.ToString(invariant);

        // A spreadsheet, too, shows these marks for a date outside its calendar.
        if (value is not (>= 0 and < 2_900_000))
            return "####";
        var date = epoch.AddSeconds(Math.Round(value * TimeSpan.SecondsPerDay));
        string format = date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss";
        return date.ToString(value < 1 ? "HH:mm:ss" : format, invariant);
    }

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escape();

    // Quoted text, colours, conditions and padding, whose letters are not those of a date.
    [GeneratedRegex("""("[^"]{0,255}"|\[[^\]]{0,255}\]|[\\_*].)""")]
    private static partial Regex FormatLiteral();
}
