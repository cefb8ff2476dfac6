namespace Eso.Geometry.Morphing;

/// <summary>
/// Moves the reference's nodes into another shape. Features land on their partners; then ever finer splines carry
/// the rest of the skin, which is projected on the other's each time; and the finest carries the inside.
/// </summary>
internal sealed class Warp
{
    private const int MostControls = 600, MostOnCurves = 320;

    private readonly Shape shape;
    private readonly Collar[] collars;

    /// <summary>The nodes, and after them the collars' points.</summary>
    private readonly Point3[] points;
    private readonly Stage[] stages;
    private readonly Point3[] facing;
    private readonly int[] skinNodes, innerNodes;

    /// <summary>For each inner node, a skin node nearby and how much of that one's last correction it takes.</summary>
    private readonly (int Node, double Share)[] followed;

    public Warp(Shape shape)
    {
        this.shape = shape;
        collars = Collar.Of(shape);
        var rings = collars.SelectMany(c => c.Rim.Select(node => Collar.Beside(shape.Points[node], c.Hole, shape)));
        points = [.. shape.Points, .. rings];
        var nodes = Enumerable.Range(0, shape.Points.Length);
        (skinNodes, innerNodes) = ([.. nodes.Where(n => shape.OnSkin[n])], [.. nodes.Where(n => !shape.OnSkin[n])]);
        int[] extra = [.. Enumerable.Range(shape.Points.Length, points.Length - shape.Points.Length)];
        int[] first = Controls.OnCurves(shape, shape.IsPlane ? MostControls - extra.Length : MostOnCurves);
        if (shape.IsPlane)
        {
            stages = [StageOf([.. first, .. extra])];
        }
        else
        {
            int[] second = Controls.OnSkin(shape, first, first.Length + 80);
            stages = [StageOf(first), StageOf(second), StageOf(Controls.OnSkin(shape, second, MostControls))];
        }
        facing = NodeNormals(shape);
        followed = Followed();
    }

    /// <param name="skin">The other's skin.</param>
    public Point3[] Into(Shape other, Locator skin)
    {
        var landed = new Point3?[points.Length];
        LandCollars(Features.Land(shape, other, landed), other, landed);
        Seams.Land(shape, other, landed);
        Point3 Project(int node, Point3 p) =>
            skin.Find(p, other.Normals, facing[node]) is { Simplex: >= 0 } hit ? hit.Point : skin.Find(p).Point;
        LandBareParts(other, landed, Project);

        for (int i = 1; i < stages.Length; i++)
        {
            int[] next = Array.FindAll(stages[i].Nodes, node => landed[node] is null);
            foreach (var (node, point) in next.Zip(Carry(stages[i - 1], other, landed, next)))
                landed[node] = Project(node, point);
        }
        var moved = Carry(stages[^1], other, landed, [.. Enumerable.Range(0, shape.Points.Length)]);
        var corrections = new Point3[moved.Length];
        foreach (int node in skinNodes)
        {
            var point = landed[node] ?? Project(node, moved[node]);
            (corrections[node], moved[node]) = (point - moved[node], point);
        }
        for (int i = 0; i < innerNodes.Length; i++)
            moved[innerNodes[i]] += followed[i].Share * corrections[followed[i].Node];
        return moved;
    }

    // Projection keeps to faces that look the same way, or it could cross a thin wall.
    private static Point3[] NodeNormals(Shape shape)
    {
        var sums = new Point3[shape.Points.Length];
        for (int i = 0; shape.Normals is { } normals && i < shape.Skin.Length; i++)
            sums[shape.Skin[i]] += normals[i / 3];
        return Array.ConvertAll(sums, sum => sum.Length > 0 ? 1 / sum.Length * sum : sum);
    }

    private Point3[] At(int[] nodes) => Array.ConvertAll(nodes, node => points[node]);

    private Stage StageOf(int[] nodes) => new(nodes, nodes.Length > 0 ? new Spline(At(nodes), shape.IsPlane) : null);

    // A correction fades over the distance from its node to the nearest control point.
    private (int, double)[] Followed()
    {
        static KdTree Tree(Point3[] some) => new([.. some.SelectMany(p => new[] { p.X, p.Y, p.Z })], 3);
        static (double Squared, int Index) Nearest(KdTree tree, Point3 p)
        {
            Span<(double, int)> found = stackalloc (double, int)[1];
            tree.Find([p.X, p.Y, p.Z], found);
            return found[0];
        }
        KdTree skin = Tree(At(skinNodes)), controls = Tree(At([skinNodes[0], .. stages[^1].Nodes]));
        return Array.ConvertAll(innerNodes, node =>
        {
            var (depth, index) = Nearest(skin, points[node]);
            double reach = Nearest(controls, points[skinNodes[index]]).Squared;
            return (skinNodes[index], reach > 0 ? Math.Exp(-depth / reach) : 0);
        });
    }

    private void LandCollars(Dictionary<Curve, Curve> partners, Shape other, Point3?[] landed)
    {
        int at = shape.Points.Length;
        foreach (var (hole, rim) in collars)
        {
            for (int i = 0; partners.TryGetValue(hole, out var partner) && i < rim.Length; i++)
                landed[at + i] = Collar.Beside(landed[rim[i]]!.Value, partner, other);
            at += rim.Length;
        }
    }

    // A part of the skin without paired features, such as a round cavity, goes from its box to its partner's.
    private void LandBareParts(Shape other, Point3?[] landed, Func<int, Point3, Point3> project)
    {
        bool IsBare(int[] part) => Array.TrueForAll(part, node => landed[node] is null);
        if (!shape.Parts.Any(IsBare))
            return;
        Bounds[] own = [.. shape.Parts.Select(shape.BoxOf)], others = [.. other.Parts.Select(other.BoxOf)];
        double Cost(int i, int j) => own[i].Unlikeness(shape.Box, others[j], other.Box);
        foreach (var (i, j) in Assignment.Of(own.Length, others.Length, Cost).Where(p => IsBare(shape.Parts[p.Row])))
        {
            foreach (int node in shape.Parts[i].Intersect(stages[Math.Min(1, stages.Length - 1)].Nodes))
                landed[node] = project(node, others[j].At(own[i].Place(points[node])));
        }
    }

    // The map from box to box, and a spline of what that leaves.
    private Point3[] Carry(Stage stage, Shape other, Point3?[] landed, int[] nodes)
    {
        Point3 Boxed(int node) => other.Box.At(shape.Box.Place(points[node]));
        int[] known = Array.FindAll(stage.Nodes, node => landed[node] is not null);
        var moved = Array.ConvertAll(nodes, Boxed);
        if ((known.Length == stage.Nodes.Length ? stage : StageOf(known)).Spline is not { } spline)
            return moved;
        var shifts = spline.Through(Array.ConvertAll(known, node => landed[node]!.Value - Boxed(node)), At(nodes));
        for (int i = 0; i < moved.Length; i++)
            moved[i] += shifts[i];
        return moved;
    }

    private sealed record Stage(int[] Nodes, Spline? Spline);
}
