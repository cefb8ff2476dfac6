using System.Runtime.CompilerServices;

namespace Eso.Geometry;

/// <summary>A point or a vector in space, in double precision.</summary>
internal readonly record struct Point3(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this));

    public double this[int axis] => axis switch
    {
        0 => X,
        1 => Y,
        _ => Z,
    };

    /// <summary>
    /// The position along a direction that no regular mesh is aligned with, so distinct nodes rarely tie.
    /// </summary>
    public double Oblique => 0.7548776662466927 * X + 0.5698402909980532 * Y + 0.3247179572447460 * Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point3 At(double[] points, int node) =>
        new(points[3 * node], points[3 * node + 1], points[3 * node + 2]);

    /// <summary>The lowest corner and the side lengths of the box around some of the points [N, 3].</summary>
    public static (Point3 Low, Point3 Size) Box(double[] points, IEnumerable<int> nodes)
    {
        var low = new Point3(double.MaxValue, double.MaxValue, double.MaxValue);
        var high = -1 * low;
        foreach (int node in nodes)
        {
            var (x, y, z) = At(points, node);
            low = new(Math.Min(low.X, x), Math.Min(low.Y, y), Math.Min(low.Z, z));
            high = new(Math.Max(high.X, x), Math.Max(high.Y, y), Math.Max(high.Z, z));
        }
        return (low, high - low);
    }

    public static (Point3 Low, Point3 Size) Box(double[] points) => Box(points, Enumerable.Range(0, points.Length / 3));

    /// <summary>The coordinates [n, 3] of the chosen nodes.</summary>
    public static double[] Gather(double[] points, int[] nodes)
    {
        var chosen = new double[3 * nodes.Length];
        for (int i = 0; i < nodes.Length; i++)
            Array.Copy(points, 3 * nodes[i], chosen, 3 * i, 3);
        return chosen;
    }

    public static Point3 operator +(Point3 a, Point3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point3 operator -(Point3 a, Point3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point3 operator *(double s, Point3 a) => new(s * a.X, s * a.Y, s * a.Z);

    public double Dot(Point3 b) => X * b.X + Y * b.Y + Z * b.Z;

    public Point3 Cross(Point3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
}
