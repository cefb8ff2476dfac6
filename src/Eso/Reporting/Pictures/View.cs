using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>An orthographic camera: the unit vectors that point right and up in the picture.</summary>
internal readonly record struct View(Point3 Right, Point3 Up)
{
    public static readonly Point3[] Axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    /// <summary>Another view must show this many times the area to replace the preferred one.</summary>
    public const double Preference = 1.25;

    // In radians. A normal within Askew of an axis is taken for that axis.
    private const double Yaw = 0.5, Pitch = 0.42, Askew = 1e-3;

    public Point3 ToViewer => Right.Cross(Up);

    /// <summary>Straight along an axis. The earlier of the other two points right, and the later one up.</summary>
    public static View Along(int axis) => new(Axes[axis == 0 ? 1 : 0], Axes[axis == 2 ? 1 : 2]);

    /// <summary>Straight at a plane, and as nearly as it allows like the view along the closest axis.</summary>
    public static View Facing(Point3 normal)
    {
        var closest = Along(Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(normal[axis])));
        var toViewer = Math.Sign(normal.Dot(closest.ToViewer)) / normal.Length * normal;
        if (toViewer.Cross(closest.ToViewer).Length < Askew)
            return closest;
        var inPlane = closest.Right - closest.Right.Dot(toViewer) * toViewer;
        var right = 1 / inPlane.Length * inPlane;
        return new(right, toViewer.Cross(right));
    }

    /// <summary>The axis of a box's shortest side. Sides of next to no length tie, and the later axis wins.</summary>
    public static int ThinnestAxis(Point3 size) =>
        Enumerable.Range(0, 3).Reverse().MinBy(axis => Math.Max(size[axis], 1e-6 * size.Length));

    /// <summary>The preferred axis, unless the triangles [T, 3] show clearly more area along another.</summary>
    public static int BroadsideAxis(int preferred, Vertex[] triangles) => Enumerable.Range(0, 3)
        .MaxBy(axis => (Along(axis).Area(triangles) + 1e-12) * (axis == preferred ? Preference : 1));

    /// <summary>From above and to one side of an axis: from the side that shows more of the triangles [T, 3].</summary>
    public static View Oblique(int axis, Vertex[] triangles)
    {
        View right = Along(axis).Turned(Yaw), left = Along(axis).Turned(-Yaw);
        return left.Area(triangles) > 1.1 * right.Area(triangles) ? left : right;
    }

    /// <summary>X to the right, Y down as on a canvas, Z towards the viewer.</summary>
    public Point3 Project(Point3 point) => new(point.Dot(Right), -point.Dot(Up), point.Dot(ToViewer));

    private View Turned(double yaw)
    {
        var level = Math.Cos(yaw) * ToViewer + Math.Sin(yaw) * Right;
        return new(Up.Cross(level), Math.Cos(Pitch) * Up - Math.Sin(Pitch) * level);
    }

    private double Area(Vertex[] triangles)
    {
        var area = 0.0;
        for (var i = 0; i < triangles.Length; i += 3)
            area += Math.Abs(Vertex.Normal(triangles[i], triangles[i + 1], triangles[i + 2]).Dot(ToViewer)) / 2;
        return area;
    }
}
