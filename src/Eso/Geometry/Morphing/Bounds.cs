using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>A box along the axes.</summary>
internal readonly record struct Bounds(Point3 Low, Point3 High)
{
    public static Bounds Empty => new(double.MaxValue * new Point3(1, 1, 1), double.MinValue * new Point3(1, 1, 1));

    public Point3 Size => High - Low;

    public Point3 Centre => 0.5 * (Low + High);

    public static Bounds Of(IEnumerable<Point3> points) => points.Aggregate(Empty, (box, p) => box.With(new(p, p)));

    /// <summary>Divides axis by axis. An axis without extent gives 0.</summary>
    public static Point3 Divide(Point3 p, Point3 size)
    {
        double flat = 1e-6 * size.Length;
        double Ratio(double part, double whole) => whole > flat ? part / whole : 0;
        return new(Ratio(p.X, size.X), Ratio(p.Y, size.Y), Ratio(p.Z, size.Z));
    }

    [MethodImpl(AggressiveInlining)]
    public Bounds With(in Bounds other) => new(Min(Low, other.Low), Max(High, other.High));

    /// <summary>The place in the box, from -1/2 to 1/2 along each axis.</summary>
    public Point3 Place(Point3 p) => Divide(p - Centre, Size);

    public Point3 At(Point3 place) => Centre + new Point3(place.X * Size.X, place.Y * Size.Y, place.Z * Size.Z);

    /// <summary>How unlike two parts are in place and size, each within its own whole.</summary>
    public double Unlikeness(Bounds whole, Bounds other, Bounds otherWhole)
    {
        Point3 low = whole.Place(Low) - otherWhole.Place(other.Low);
        Point3 high = whole.Place(High) - otherWhole.Place(other.High);
        return low.Dot(low) + high.Dot(high);
    }

    [MethodImpl(AggressiveInlining)]
    public double SquaredDistance(Point3 p)
    {
        var gap = Max(default, Max(Low - p, p - High));
        return gap.Dot(gap);
    }

    [MethodImpl(AggressiveInlining)]
    private static Point3 Min(Point3 a, Point3 b) =>
        new(double.MinNative(a.X, b.X), double.MinNative(a.Y, b.Y), double.MinNative(a.Z, b.Z));

    [MethodImpl(AggressiveInlining)]
    private static Point3 Max(Point3 a, Point3 b) =>
        new(double.MaxNative(a.X, b.X), double.MaxNative(a.Y, b.Y), double.MaxNative(a.Z, b.Z));
}
