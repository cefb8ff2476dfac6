using System.Drawing;
using System.Numerics;
using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>
/// A 1-D field against position, over the scale's range, joined along links [L, 2]. Values that are not finite leave
/// gaps.
/// </summary>
internal sealed class LinePanel(
    string title, double[] positions, int[] links, double[] values, ColourScale scale, double leastStep)
    : Panel(title)
{
    private const int Width = 400, Height = 260, Inset = 12, LabelGap = 6, LabelRow = 26;

    private readonly Tick[] _levels = Tick.Between(scale.Low, scale.High);

    public override Size Size => new(LabelColumn + Width, Height + LabelRow);

    private int LabelColumn => _levels.Max(tick => TextStyle.Label.Width(tick.Label)) + LabelGap;

    public static LinePanel AgainstIndex(string title, double[] values, ColourScale scale)
    {
        var indices = Enumerable.Range(0, values.Length);
        int[] links = [.. indices.SelectMany(i => new[] { i, Math.Min(i + 1, values.Length - 1) })];
        return new(title, [.. indices.Select(i => (double)i)], links, values, scale, leastStep: 1);
    }

    /// <summary>Against the coordinate that varies most, if the linked points [N, 3] lie on one line.</summary>
    public static LinePanel? IfStraight(string title, double[] points, int[] links, double[] values, ColourScale scale)
    {
        var size = Point3.Box(points, links).Size;
        var axis = Enumerable.Range(0, 3).MaxBy(i => size[i]);
        double[] positions = [.. Enumerable.Range(0, values.Length).Select(node => points[3 * node + axis])];
        var start = Point3.At(points, links.MinBy(node => positions[node]));
        var span = Point3.At(points, links.MaxBy(node => positions[node])) - start;
        var straight = links.All(node => (Point3.At(points, node) - start).Cross(span).Length < 1e-5 * span.Dot(span));
        return straight ? new(title, positions, links, values, scale, leastStep: 0) : null;
    }

    public override void Draw(Canvas canvas, Point corner)
    {
        var area = new Rectangle(corner.X + LabelColumn, corner.Y, Width, Height);
        var first = links.Min(i => positions[i]);
        var last = Math.Max(links.Max(i => positions[i]), first + leastStep);
        foreach (var (value, label) in _levels)
        {
            canvas.Fill(new(area.Left, (int)Y(value), Width, 1), Colour.Faint);
            TextStyle.Label.Write(canvas, label, area.Left - LabelGap - TextStyle.Label.Width(label), Y(value));
        }
        foreach (var (position, label) in Tick.Between(first, last, leastStep))
        {
            canvas.Fill(new((int)X(position), area.Top, 1, Height), Colour.Faint);
            var left = X(position) - TextStyle.Label.Width(label) / 2f;
            TextStyle.Label.Write(canvas, label, left, area.Bottom + LabelRow / 2f + 2);
        }
        canvas.Frame(area, Colour.Muted);

        // A link with one known end is a segment from that end to itself, so that a lone value shows as a dot.
        var segments = links.Chunk(2).Select(link => Array.FindAll(link, i => double.IsFinite(values[i])))
            .Where(known => known.Length > 0).Select(known => (At(known[0]), At(known[^1])));
        canvas.Stroke(segments, 2.4f, Colour.Hex(0x2166AC));

        Vector2 At(int i) => new(X(positions[i]), Y(values[i]));
        float X(double position) =>
            (float)double.Lerp(area.Left + Inset, area.Right - Inset, (position - first) / (last - first));
        float Y(double value) => (float)double.Lerp(area.Bottom - Inset, area.Top + Inset, scale.Fraction(value));
    }
}
