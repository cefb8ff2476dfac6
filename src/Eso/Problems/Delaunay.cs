using System.Runtime.InteropServices;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// Delaunay triangles by Bowyer and Watson's insertion. The time is quadratic, which suits a few thousand points.
/// </summary>
internal static class Delaunay
{
    /// <summary>A slight shake, as a share of the points' reach, decides among points on one circle.</summary>
    private const double Shake = 1e-6;

    /// <summary>A triangle far around the unit disc, which holds all the points at the start.</summary>
    private static readonly Point3[] FarCorners = [new(-9, -5, 0), new(9, -5, 0), new(0, 10, 0)];

    /// <summary>
    /// Counter-clockwise triangles of points in the plane z = 0. Slivers along the convex hull may be missing.
    /// </summary>
    public static List<(int A, int B, int C)> Triangles(IReadOnlyList<Point3> given)
    {
        var count = given.Count;
        var reach = given.Max(point => (point - given[0]).Length);
        var rng = new Rng(0);
        Point3 InUnitDisc(Point3 point) => 1 / reach * (point - given[0]);
        Point3 Shaken(Point3 point) => point + Shake * new Point3(rng.NextDouble(), rng.NextDouble(), 0);
        Point3[] points = [.. given.Select(InUnitDisc).Select(Shaken), .. FarCorners];
        List<Triangle> triangles = [Through(points, count, count + 1, count + 2)];
        List<(int From, int To)> rim = [];
        for (var node = 0; node < count; node++)
        {
            // The triangles whose circles hold the node are removed, and the rim of the hole is joined to the node.
            var all = CollectionsMarshal.AsSpan(triangles);
            var (x, y, _) = points[node];
            var kept = all.Length;
            for (var i = kept - 1; i >= 0; i--)
            {
                ref var t = ref all[i];
                if ((t.X - x) * (t.X - x) + (t.Y - y) * (t.Y - y) >= t.SquaredRadius)
                    continue;
                foreach (var (from, to) in (ReadOnlySpan<(int, int)>)[(t.A, t.B), (t.B, t.C), (t.C, t.A)])
                {
                    // An edge between two removed triangles comes once each way, and is not on the rim.
                    if (!rim.Remove((to, from)))
                        rim.Add((from, to));
                }
                t = all[--kept];
            }
            CollectionsMarshal.SetCount(triangles, kept);
            foreach (var (from, to) in rim)
                triangles.Add(Through(points, from, to, node));
            rim.Clear();
        }
        return [.. triangles.Where(t => t.A < count && t.B < count && t.C < count).Select(t => (t.A, t.B, t.C))];
    }

    private static Triangle Through(Point3[] points, int a, int b, int c)
    {
        Point3 u = points[a] - points[c], v = points[b] - points[c];
        var normal = u.Cross(v);
        var toCentre = 0.5 / normal.Dot(normal) * (u.Dot(u) * v - v.Dot(v) * u).Cross(normal);
        return new Triangle(a, b, c, points[c].X + toCentre.X, points[c].Y + toCentre.Y, toCentre.Dot(toCentre));
    }

    /// <summary>The corners, and the circle through them.</summary>
    private readonly record struct Triangle(int A, int B, int C, double X, double Y, double SquaredRadius);
}
