using System.Drawing;

namespace Eso.Reporting.Pictures;

/// <summary>The key to a colour scale, to the right of a field.</summary>
internal sealed class ColourBar(ColourScale scale)
{
    /// <summary>Leaves room for seven labels.</summary>
    public const int LeastHeight = 130;

    private const int Gap = 12, Thickness = 14, TickLength = 5, LabelOffset = 8;

    private readonly Tick[] _ticks = Tick.Between(scale.Low, scale.High);

    public int Width => Gap + Thickness + LabelOffset + _ticks.Max(tick => TextStyle.Label.Width(tick.Label));

    public void Draw(Canvas canvas, Point corner, int height)
    {
        var bar = new Rectangle(corner.X + Gap, corner.Y, Thickness, height);
        canvas.Fill(bar, (_, y) => scale.ColourOf(double.Lerp(scale.High, scale.Low, (y + 0.5) / height)));
        canvas.Frame(bar, Colour.Muted);
        foreach (var tick in _ticks)
        {
            var y = bar.Bottom - (int)Math.Round(scale.Fraction(tick.Value) * (height + 1));
            canvas.Fill(new(bar.Right, y, TickLength, 1), Colour.Muted);
            TextStyle.Label.Write(canvas, tick.Label, bar.Right + LabelOffset, y + 0.5f);
        }
    }
}
