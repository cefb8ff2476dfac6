using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Eso.Reporting;

/// <summary>
/// Markup, written as an interpolated string. Whatever fills a hole is escaped, unless it is markup itself.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder text = new(literalLength + 8 * formattedCount);

    public static Html None => new(0, 0);

    public static Html Each<T>(IEnumerable<T> items, Func<T, Html> write)
    {
        var all = None;
        foreach (var item in items)
            all.AppendFormatted(write(item));
        return all;
    }

    /// <param name="cells">The heading, and then the rows.</param>
    public static Html Table(string[][] cells) => $"""
        <table><tr>{Each(cells[0], cell => $"<th>{cell}</th>")}</tr>
        {Each(cells[1..], row => $"<tr>{Each(row, cell => $"<td>{cell}</td>")}</tr>")}</table>
        """;

    public void AppendLiteral(string markup) => text.Append(markup);

    public void AppendFormatted(object? value, string? format = null)
    {
        if (value is Html markup)
        {
            text.Append(markup.text);
            return;
        }
        string? plain = value is IFormattable number
            ? number.ToString(format, CultureInfo.InvariantCulture)
            : value?.ToString();
        text.Append(WebUtility.HtmlEncode(Wording.Printable(plain ?? "")));
    }

    public override string ToString() => text.ToString();
}
