using System.Drawing;
using System.Numerics;

namespace Eso.Cli.Pictures;

/// <summary>A 1-D field against its index, over the scale's range. Values that are not finite leave gaps.</summary>
internal sealed class LinePanel(string title, double[] values, ColourScale scale) : Panel(title)
{
    private const int Width = 400, Height = 260, Inset = 12, LabelGap = 6, LabelRow = 26;

    private readonly Tick[] _levels = Tick.Between(scale.Low, scale.High);

    public override Size Size => new(LabelColumn + Width, Height + LabelRow);

    private int LabelColumn => _levels.Max(tick => TextStyle.Label.Width(tick.Label)) + LabelGap;

    public override void Draw(Canvas canvas, Point corner)
    {
        var area = new Rectangle(corner.X + LabelColumn, corner.Y, Width, Height);
        var last = Math.Max(values.Length - 1, 1);
        foreach (var (value, label) in _levels)
        {
            canvas.Fill(new(area.Left, (int)Y(value), Width, 1), Colour.Faint);
            TextStyle.Label.Write(canvas, label, area.Left - LabelGap - TextStyle.Label.Width(label), Y(value));
        }
        foreach (var (index, label) in Tick.Between(0, last, leastStep: 1))
        {
            canvas.Fill(new((int)X(index), area.Top, 1, Height), Colour.Faint);
            TextStyle.Label.Write(canvas, label, X(index) - TextStyle.Label.Width(label) / 2f, area.Bottom + LabelRow / 2f + 2);
        }
        canvas.Frame(area, Colour.Muted);

        // A point with no successor is a segment to itself, so that a lone value shows as a dot.
        var segments = Enumerable.Range(0, values.Length).Where(Known).Select(i => (At(i), At(Known(i + 1) ? i + 1 : i)));
        canvas.Stroke(segments, 2.4f, Colour.Hex(0x2166AC));

        bool Known(int i) => i < values.Length && double.IsFinite(values[i]);
        Vector2 At(int i) => new(X(i), Y(values[i]));
        float X(double index) => (float)double.Lerp(area.Left + Inset, area.Right - Inset, index / last);
        float Y(double value) => (float)double.Lerp(area.Bottom - Inset, area.Top + Inset, scale.Fraction(value));
    }
}
