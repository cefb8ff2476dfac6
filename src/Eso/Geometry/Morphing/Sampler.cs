namespace Eso.Geometry.Morphing;

/// <summary>Interpolates on a shape's cells, with its nodes at given places.</summary>
internal sealed class Sampler
{
    private readonly Shape shape;

    public Sampler(Shape shape, Point3[] points)
    {
        (this.shape, Points) = (shape, points);
        Cells = new(points, shape.Cells.Nodes, shape.Cells.Corners);
        Skin = shape.IsPlane || shape.IsSolid ? new(points, shape.Skin, shape.SkinCorners) : Cells;
    }

    public Point3[] Points { get; }

    public Locator Cells { get; }

    public Locator Skin { get; }

    /// <summary>The cell around a point, or else the nearest on the skin; counted through the mesh's blocks.</summary>
    public int CellAt(Point3 point) => Cells.Find(point).Simplex is >= 0 and int inside
        ? shape.Cells.Cells[inside]
        : shape.SkinCells[Skin.Find(point).Simplex];

    /// <summary>
    /// The map to another shape's nodes, placed at these points. Its skin takes values from this skin, and so does
    /// whatever lies outside.
    /// </summary>
    /// <param name="far">The share of the nodes that are further from their values than meshing explains.</param>
    public Interpolation At(Shape target, Point3[] points, double size, out double far)
    {
        int width = shape.SecondOrder?.Width ?? Cells.Corners, strays = 0;
        var nodes = new int[points.Length * width];
        var weights = new double[nodes.Length];
        for (int i = 0; i < points.Length; i++)
        {
            var locator = target.OnSkin[i] ? Skin : Cells;
            var hit = locator.Find(points[i]);
            if (hit.Simplex < 0)
                (locator, hit) = (Skin, Skin.Find(points[i]));
            double gap = Math.Sqrt(hit.Squared);
            if (target.Used[i] && gap > 0.02 * size && gap > 0.25 * locator.SizeOf(hit.Simplex))
                strays++;
            Array.Copy(locator.Nodes, hit.Simplex * locator.Corners, nodes, i * width, locator.Corners);
            weights[i * width] = 1 - hit.Weights.X - hit.Weights.Y - hit.Weights.Z;
            for (int corner = 1; corner < locator.Corners; corner++)
                weights[i * width + corner] = hit.Weights[corner - 1];
            int cell = (locator == Skin ? shape.SkinCells : shape.Cells.Cells)[hit.Simplex];
            shape.SecondOrder?.Raise(
                cell, locator.Corners, nodes.AsSpan(i * width, width), weights.AsSpan(i * width, width));
        }
        far = (double)strays / points.Length;
        int[] starts = [.. Enumerable.Range(0, points.Length + 1).Select(row => row * width)];
        return new(shape.Points.Length, starts, nodes, weights);
    }
}
