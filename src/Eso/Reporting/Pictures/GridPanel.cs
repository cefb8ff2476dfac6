using System.Drawing;

namespace Eso.Reporting.Pictures;

/// <summary>A field on a grid as square cells of colour, beside its colour bar.</summary>
internal sealed class GridPanel(string title, int rows, int columns, double[] values, ColourScale scale) : Panel(title)
{
    private const int MaxWidth = 480, MaxHeight = 340, LeastSide = 4;

    private readonly ColourBar _bar = new(scale);
    private readonly Size _field = Fit(rows, columns);

    public override Size Size => new(_field.Width + _bar.Width, Math.Max(_field.Height, ColourBar.LeastHeight));

    public override void Draw(Canvas canvas, Point corner)
    {
        var area = new Rectangle(corner + new Size(0, (Size.Height - _field.Height) / 2), _field);
        canvas.Fill(area, (x, y) =>
        {
            var row = rows - 1 - (int)((y + 0.5) * rows / area.Height);
            var column = (int)((x + 0.5) * columns / area.Width);
            return scale.ColourOf(values[row * columns + column]);
        });
        canvas.Frame(area, Colour.Muted);
        _bar.Draw(canvas, new(area.Right, corner.Y), Size.Height);
    }

    private static Size Fit(int rows, int columns)
    {
        var cell = Math.Min((double)MaxWidth / columns, (double)MaxHeight / rows);
        int Side(int cells) => Math.Max((int)Math.Round(cell * cells), LeastSide);
        return new(Side(columns), Side(rows));
    }
}
