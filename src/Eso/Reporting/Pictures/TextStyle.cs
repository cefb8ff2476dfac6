using System.Numerics;

namespace Eso.Reporting.Pictures;

/// <summary>A way to write one line of text. Height, that of a capital, and thickness are in pixels.</summary>
internal sealed record TextStyle(float Height, float Thickness, Colour Colour)
{
    public static readonly TextStyle Heading = new(20, 2.5f, Colour.Ink);
    public static readonly TextStyle Title = new(16, 2, Colour.Ink);
    public static readonly TextStyle Label = new(13, 1.55f, Colour.Muted);

    private float Scale => Height / StrokeFont.CapitalHeight;

    public int Width(string text) => (int)Math.Ceiling(Scale * StrokeFont.Glyphs(text).Sum(glyph => glyph.Advance));

    /// <summary>Writes from left, with the capitals centred on the height middle.</summary>
    public void Write(Canvas canvas, string text, float left, float middle)
    {
        var pen = new Vector2(left, MathF.Round(middle + Height / 2));
        var toCanvas = new Vector2(Scale, -Scale);
        foreach (var glyph in StrokeFont.Glyphs(text))
        {
            var segments = glyph.Segments.Select(line => (pen + toCanvas * line.From, pen + toCanvas * line.To));
            canvas.Stroke(segments, Thickness, Colour);
            pen.X += Scale * glyph.Advance;
        }
    }
}
