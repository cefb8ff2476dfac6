using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>A place and the field's value there.</summary>
internal readonly record struct Vertex(Point3 At, double Value)
{
    /// <summary>This vertex at share 0, the other at share 1.</summary>
    public Vertex Mix(Vertex other, double share) =>
        new(At + share * (other.At - At), double.Lerp(Value, other.Value, share));

    /// <summary>Perpendicular to the triangle, and as long as twice its area.</summary>
    public static Point3 Normal(Vertex a, Vertex b, Vertex c) => (b.At - a.At).Cross(c.At - a.At);
}
