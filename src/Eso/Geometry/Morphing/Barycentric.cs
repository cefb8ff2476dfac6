using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>The weights of a simplex's second, third and fourth node. The first has the rest.</summary>
internal static class Barycentric
{
    /// <summary>Of the nearest point of a segment.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double OnSegment(Point3 p, Point3 edge)
    {
        double along = p.Dot(edge), squared = edge.Dot(edge);
        return along <= 0 ? 0 : along >= squared ? 1 : along / squared;
    }

    /// <summary>Of the nearest point of the triangle 0, u, v.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static Point3 OnTriangle(Point3 p, Point3 u, Point3 v)
    {
        var normal = u.Cross(v);
        double area = normal.Dot(normal), s = p.Cross(v).Dot(normal), t = u.Cross(p).Dot(normal);
        if (area > 0 && s >= 0 && t >= 0 && s + t <= area)
            return new(s / area, t / area, 0);
        double a = OnSegment(p, u), b = OnSegment(p, v), c = OnSegment(p - u, v - u);
        Point3 toA = p - a * u, toB = p - b * v, toC = p - u - c * (v - u);
        if (toA.Dot(toA) <= double.MinNative(toB.Dot(toB), toC.Dot(toC)))
            return new(a, 0, 0);
        return toB.Dot(toB) <= toC.Dot(toC) ? new(0, b, 0) : new(1 - c, c, 0);
    }

    /// <summary>Of a point in the tetrahedron 0, u, v, w; false if it lies outside.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static bool InTetrahedron(Point3 p, Point3 u, Point3 v, Point3 w, out Point3 weights)
    {
        const double Rounding = 1e-9;
        Point3 vw = v.Cross(w), up = u.Cross(p);
        weights = 1 / u.Dot(vw) * new Point3(p.Dot(vw), up.Dot(w), -up.Dot(v));
        return weights is { X: >= -Rounding, Y: >= -Rounding, Z: >= -Rounding }
            && weights.X + weights.Y + weights.Z <= 1 + Rounding;
    }
}
