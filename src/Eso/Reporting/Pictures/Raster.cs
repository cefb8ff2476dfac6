using System.Drawing;
using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>
/// A depth buffer with 3 × 3 samples in a pixel. Vertices are in pixels: X right, Y down, Z towards the viewer.
/// </summary>
internal sealed class Raster(Size size)
{
    private const int Fine = 3;
    private const double DarkestShade = 0.7, CreaseCosine = 0.7;

    private static readonly Point3 Lamp = new(-0.36, -0.48, 0.8), Facing = new(0, 0, 1);

    private readonly int _width = Fine * size.Width, _height = Fine * size.Height;
    private readonly Sample[] _samples = new Sample[Fine * size.Width * Fine * size.Height];

    // The unit normal of each face drawn, on the viewer's side. Face 0 is the paper.
    private readonly List<Point3> _normals = [default];

    public void Triangle(Vertex a, Vertex b, Vertex c)
    {
        var normal = Vertex.Normal(a, b, c);
        if (Math.Abs(normal.Z) < 1e-12)
            return;
        _normals.Add(Math.Sign(normal.Z) / normal.Length * normal);
        Point3 p = a.At, q = b.At - p, r = c.At - p;
        var (left, right) = Range(p.X + Least(q.X, r.X), p.X + Most(q.X, r.X), _width);
        var (top, bottom) = Range(p.Y + Least(q.Y, r.Y), p.Y + Most(q.Y, r.Y), _height);
        for (var y = top; y <= bottom; y++)
            for (var x = left; x <= right; x++)
            {
                // The sample is at p + s q + t r. The slack leaves no crack between neighbours.
                double dx = Centre(x) - p.X, dy = Centre(y) - p.Y;
                double s = (dx * r.Y - dy * r.X) / normal.Z, t = (dy * q.X - dx * q.Y) / normal.Z;
                if (s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9)
                    Put(x, y, p.Z + s * q.Z + t * r.Z, (1 - s - t) * a.Value + s * b.Value + t * c.Value);
            }

        static double Least(double u, double v) => Math.Min(0, Math.Min(u, v));
        static double Most(double u, double v) => Math.Max(0, Math.Max(u, v));
    }

    /// <summary>A line with round ends, which is a dot where they coincide.</summary>
    public void Line(Vertex from, Vertex to, double radius)
    {
        _normals.Add(Facing);
        Point3 p = from.At, along = (to.At - p) with { Z = 0 };
        var (left, right) = Range(Math.Min(p.X, to.At.X) - radius, Math.Max(p.X, to.At.X) + radius, _width);
        var (top, bottom) = Range(Math.Min(p.Y, to.At.Y) - radius, Math.Max(p.Y, to.At.Y) + radius, _height);
        for (var y = top; y <= bottom; y++)
            for (var x = left; x <= right; x++)
            {
                var offset = new Point3(Centre(x) - p.X, Centre(y) - p.Y, 0);
                var share = Math.Clamp(offset.Dot(along) / Math.Max(along.Dot(along), 1e-12), 0, 1);
                var distance = (offset - share * along).Length;
                // Falling away from the axis gives the overlap of two dots to the nearer centre.
                if (distance <= radius)
                    Put(x, y, double.Lerp(p.Z, to.At.Z, share) - distance, double.Lerp(from.Value, to.Value, share));
            }
    }

    /// <summary>
    /// Faces that look at the viewer or the lamp keep the scale's exact colours. Rims and creases are outlined.
    /// </summary>
    public void Paint(Canvas canvas, Point corner, ColourScale scale, bool outlined) =>
        canvas.Fill(new(corner, size), (column, row) => Pixel(column, row, scale, outlined));

    // The mean of the pixel's samples, or just the middle one inside a smooth surface.
    private Colour Pixel(int column, int row, ColourScale scale, bool outlined)
    {
        if (outlined && !HasEdge(column, row))
            return Shaded(_samples[(Fine * row + Fine / 2) * _width + Fine * column + Fine / 2], scale);
        const int Count = Fine * Fine;
        int red = Count / 2, green = Count / 2, blue = Count / 2;
        for (var y = Fine * row; y < Fine * (row + 1); y++)
            for (var x = Fine * column; x < Fine * (column + 1); x++)
            {
                var colour = outlined && IsEdge(x, y) ? Colour.Muted : Shaded(_samples[y * _width + x], scale);
                (red, green, blue) = (red + colour.Red, green + colour.Green, blue + colour.Blue);
            }
        return new((byte)(red / Count), (byte)(green / Count), (byte)(blue / Count));
    }

    private static double Centre(int sample) => (sample + 0.5) / Fine;

    private static (int First, int Last) Range(double low, double high, int count) =>
        (Math.Max((int)(Fine * low - 0.5), 0), Math.Min((int)(Fine * high), count - 1));

    private void Put(int x, int y, double depth, double value)
    {
        ref var sample = ref _samples[y * _width + x];
        if (sample.Face == 0 || depth > sample.Depth)
            sample = new(_normals.Count - 1, (float)depth, value);
    }

    private Colour Shaded(Sample sample, ColourScale scale)
    {
        if (sample.Face == 0)
            return Colour.Paper;
        var light = Math.Clamp(_normals[sample.Face].Dot(Lamp) / Facing.Dot(Lamp), 0, 1);
        return scale.ColourOf(sample.Value).Mix(default, (1 - DarkestShade) * (1 - light));
    }

    private bool HasEdge(int column, int row)
    {
        for (var i = 0; i < Fine * Fine; i++)
        {
            if (IsEdge(Fine * column + i % Fine, Fine * row + i / Fine))
                return true;
        }
        return false;
    }

    private bool IsEdge(int x, int y)
    {
        var at = y * _width + x;
        return x > 0 && y > 0 && x < _width - 1 && y < _height - 1
            && (Parts(at, at - 1) || Parts(at, at + 1) || Parts(at, at - _width) || Parts(at, at + _width));
    }

    // A rim, a crease, or a step in depth that the faces' slopes do not explain.
    private bool Parts(int here, int there)
    {
        Sample a = _samples[here], b = _samples[there];
        if (a.Face == b.Face)
            return false;
        Point3 m = _normals[a.Face], n = _normals[b.Face];
        return m.Dot(n) < CreaseCosine || Math.Abs(a.Depth - b.Depth) > 1 + 1 / Math.Min(m.Z, n.Z);
    }

    private readonly record struct Sample(int Face, float Depth, double Value);
}
