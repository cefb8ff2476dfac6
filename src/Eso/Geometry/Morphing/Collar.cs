namespace Eso.Geometry.Morphing;

/// <summary>
/// A ring of control points around a round hole in a plane mesh. It makes the hole's neighbourhood move and grow
/// with the hole, as far as the room beside it allows, so that stress concentrations line up.
/// </summary>
/// <param name="Rim">The nodes of the hole that the ring's points stand off from.</param>
internal sealed record Collar(Curve Hole, int[] Rim)
{
    private const int Count = 16, MostHoles = 12;

    public static Collar[] Of(Shape shape)
    {
        if (!shape.IsPlane)
            return [];
        var cells = new Locator(shape.Points, shape.Cells.Nodes, 3);
        bool IsRoundHole(Curve curve)
        {
            double[] radii = [.. curve.Nodes.Select(node => (shape.Points[node] - curve.Centre).Length)];
            return curve is { IsLoop: true, Corners: [] } && radii.Max() < 2 * radii.Min()
                && cells.Find(curve.Centre).Squared > 0.8 * radii.Min() * radii.Min()
                && curve.Box != shape.Box;
        }
        var holes = shape.Curves.Where(IsRoundHole).Take(MostHoles);
        return [.. holes.Select(hole => new Collar(hole, Controls.Along(hole, Count)))];
    }

    /// <summary>The point that stands off from a point of a hole's rim. It varies smoothly with the shape.</summary>
    public static Point3 Beside(Point3 rim, Curve hole, Shape shape)
    {
        double room = double.PositiveInfinity;
        foreach (var curve in shape.Curves.Where(curve => curve != hole))
        {
            for (int i = 0; i < curve.Edges; i++)
            {
                Point3 p = rim - curve[i], edge = curve[i + 1] - curve[i];
                room = Math.Min(room, (p - Barycentric.OnSegment(p, edge) * edge).Length);
            }
        }
        // Half a radius out, or a third of the room, whichever is much the less.
        var radius = rim - hole.Centre;
        return rim + 1 / double.Hypot(2, 3 * radius.Length / room) * radius;
    }
}
