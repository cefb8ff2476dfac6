using System.Drawing;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Eso.Reporting.Pictures;

/// <summary>
/// Pixels to draw on. y points down, and pixel (x, y) has its centre at (x + ½, y + ½). What falls outside is dropped.
/// </summary>
internal sealed class Canvas(int width, int height)
{
    private readonly Colour[] _pixels = [.. Enumerable.Repeat(Colour.Paper, width * height)];

    public void Fill(Rectangle area, Colour colour) => Fill(area, (_, _) => colour);

    /// <summary>colourAt takes x and y from the area's top left corner.</summary>
    public void Fill(Rectangle area, Func<int, int, Colour> colourAt)
    {
        for (var y = Math.Max(area.Top, 0); y < Math.Min(area.Bottom, height); y++)
            for (var x = Math.Max(area.Left, 0); x < Math.Min(area.Right, width); x++)
                _pixels[y * width + x] = colourAt(x - area.Left, y - area.Top);
    }

    /// <summary>A line one pixel wide, just outside the area.</summary>
    public void Frame(Rectangle area, Colour colour)
    {
        Fill(new(area.Left - 1, area.Top - 1, area.Width + 2, 1), colour);
        Fill(new(area.Left - 1, area.Bottom, area.Width + 2, 1), colour);
        Fill(new(area.Left - 1, area.Top, 1, area.Height), colour);
        Fill(new(area.Right, area.Top, 1, area.Height), colour);
    }

    /// <summary>
    /// Anti-aliased segments with round ends. A pixel is inked once, by the nearest segment, so joints leave no blots.
    /// </summary>
    public void Stroke(IEnumerable<(Vector2 From, Vector2 To)> segments, float thickness, Colour colour)
    {
        var coverage = new Dictionary<int, float>();
        var reach = thickness / 2 + 0.5f;
        foreach (var (from, to) in segments)
        {
            var along = to - from;
            var least = Vector2.Min(from, to) - new Vector2(reach);
            var most = Vector2.Max(from, to) + new Vector2(reach);
            for (var y = Math.Max((int)least.Y, 0); y < Math.Min(most.Y, height); y++)
                for (var x = Math.Max((int)least.X, 0); x < Math.Min(most.X, width); x++)
                {
                    var offset = new Vector2(x + 0.5f, y + 0.5f) - from;
                    var share = Vector2.Dot(offset, along) / Math.Max(along.LengthSquared(), 1e-12f);
                    var nearest = Math.Clamp(share, 0, 1) * along;
                    var covered = Math.Min(reach - Vector2.Distance(offset, nearest), 1);
                    if (covered > coverage.GetValueOrDefault(y * width + x))
                        coverage[y * width + x] = covered;
                }
        }
        foreach (var (pixel, covered) in coverage)
            _pixels[pixel] = _pixels[pixel].Mix(colour, covered);
    }

    public byte[] ToPng() => PngEncoder.Encode(width, height, MemoryMarshal.AsBytes(_pixels.AsSpan()));
}
