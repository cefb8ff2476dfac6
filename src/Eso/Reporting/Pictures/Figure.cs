namespace Eso.Reporting.Pictures;

/// <summary>Lays out rows of panels in aligned columns, as a PNG.</summary>
internal static class Figure
{
    private const int Margin = 28, Gap = 30, HeadingRow = 52, TitleRow = 32;

    public static byte[] Png(IReadOnlyList<IReadOnlyList<Panel>> rows, string? title = null)
    {
        if (rows.Count == 0 || rows.Any(row => row.Count == 0))
            throw new ArgumentException("A figure needs at least one row, and a panel in each row.", nameof(rows));
        var widths = Enumerable.Range(0, rows.Max(row => row.Count))
            .Select(column => rows.Where(row => column < row.Count).Max(row => Width(row[column])) + Gap).ToArray();
        var heights = rows.Select(row => TitleRow + row.Max(panel => panel.Size.Height) + Gap).ToArray();
        var top = Margin + (title is null ? 0 : HeadingRow);
        var width = Math.Max(widths.Sum() - Gap, TextStyle.Heading.Width(title ?? ""));

        var canvas = new Canvas(width + 2 * Margin, top + heights.Sum() - Gap + Margin);
        TextStyle.Heading.Write(canvas, title ?? "", Margin - 2, Margin + TextStyle.Heading.Height / 2);
        foreach (var (row, height) in rows.Zip(heights))
        {
            var left = Margin;
            foreach (var (panel, columnWidth) in row.Zip(widths))
            {
                TextStyle.Title.Write(canvas, panel.Title, left - 2, top + TextStyle.Title.Height / 2);
                panel.Draw(canvas, new(left, top + TitleRow));
                left += columnWidth;
            }
            top += height;
        }
        return canvas.ToPng();
    }

    private static int Width(Panel panel) => Math.Max(panel.Size.Width, TextStyle.Title.Width(panel.Title));
}
