namespace Eso.Geometry.Morphing;

/// <summary>
/// The mesh that the runs of one parametric shape are morphed onto, after Casenave, Staber and Roynard (MMGP, 2023).
/// Thread-safe. What depends on it alone is prepared once, when first needed.
/// </summary>
internal sealed class ReferenceMesh(Mesh mesh, Carriers carriers = Carriers.Nodes)
{
    /// <summary>The shares of nodes far outside, and of volume turned inside out, that a morph may have.</summary>
    private const double MostFar = 0.02, MostFolded = 0.03;

    private readonly Lazy<Simplices> cells = new(() => Simplices.Of(mesh));
    private readonly Lazy<Prepared?> natural = new(() => Prepare(mesh, mayBePlane: true));
    private readonly Lazy<Prepared?> inSpace = new(() => Prepare(mesh, mayBePlane: false));
    private readonly Lazy<CellSampler> onCells = new(() => new CellSampler(mesh));

    public Mesh Mesh => mesh;

    public Carriers Carriers => carriers;

    /// <summary>How many points have values.</summary>
    public int Points =>
        (carriers.HasFlag(Carriers.Nodes) ? mesh.Nodes : 0) + (carriers.HasFlag(Carriers.Cells) ? mesh.CellCount : 0);

    /// <param name="whyNot">Where the shapes do not morph, a clause that says why.</param>
    public Morph? MorphOf(Mesh other, out string whyNot)
    {
        whyNot = "";
        if (cells.Value.Corners > 0 && HasSameCells(other))
        {
            var identity = Interpolation.Identity(Points);
            return new(identity, identity);
        }
        var otherCells = Simplices.Of(other);
        if ((Lack(otherCells, "it") ?? Lack(cells.Value, "the reference")) is { } lack)
            return Refuse(lack, out whyNot);
        var reference = natural.Value;
        var shape = new Shape(other, otherCells, reference?.Shape.IsPlane ?? false);
        if (reference is { Shape.IsPlane: true } && shape is { IsPlane: false, IsSolid: false })
            reference = inSpace.Value;
        if (reference is null || !HasSkin(shape))
            return Refuse($"{(reference is null ? "the reference" : "it")} has no boundary or no extent", out whyNot);
        if (shape.Unlike(reference.Shape) is { } unlike)
            return Refuse(unlike, out whyNot);

        var sampler = new Sampler(shape, shape.Points);
        var moved = reference.Warp.Into(shape, sampler.Skin);
        double folded = Folded(reference.Shape, moved), size = shape.Box.Size.Length;
        if (!(folded <= MostFolded) || !Array.TrueForAll(moved, p => double.IsFinite(p.Length)))
            return Refuse("the reference folds over when it is moved into its shape", out whyNot);
        var to = sampler.At(reference.Shape, moved, size, out double farThere);
        var inMoved = new Sampler(reference.Shape, moved);
        var from = inMoved.At(shape, shape.Points, size, out double farBack);
        if (Math.Max(farThere, farBack) is > MostFar and double far)
            return Refuse($"{100 * far:F0}% of the nodes lie far outside the reference in its shape", out whyNot);
        if (carriers == Carriers.Nodes)
            return new(to, from);

        var own = new CellSampler(other);
        var toCells = own.At(sampler, onCells.Value.Centres(moved));
        var fromCells = onCells.Value.At(inMoved, own.Centres(shape.Points));
        return carriers == Carriers.Cells ? new(toCells, fromCells) : new(to.Beside(toCells), from.Beside(fromCells));
    }

    private static Morph? Refuse(string reason, out string whyNot)
    {
        whyNot = reason;
        return null;
    }

    private static string? Lack(Simplices simplices, string who) => simplices.Corners switch
    {
        0 => $"{who} has points but no cells",
        2 => $"{who} has only line cells",
        _ => null,
    };

    private static bool HasSkin(Shape shape) => shape.Skin.Length > 0 && shape.Box.Size.Length > 0;

    private static Prepared? Prepare(Mesh mesh, bool mayBePlane)
    {
        var shape = new Shape(mesh, Simplices.Of(mesh), mayBePlane);
        return HasSkin(shape) ? new(shape, new Warp(shape)) : null;
    }

    // The share of the moved area or volume that is turned over. A surface in space has no such sign.
    private static double Folded(Shape shape, Point3[] moved)
    {
        if (!shape.IsPlane && !shape.IsSolid)
            return 0;
        static Point3 Measure(Point3[] p, ReadOnlySpan<int> cell)
        {
            var area = (p[cell[1]] - p[cell[0]]).Cross(p[cell[2]] - p[cell[0]]);
            return cell.Length == 3 ? area : new(area.Dot(p[cell[3]] - p[cell[0]]), 0, 0);
        }
        double folded = 0, all = 0;
        for (int i = 0; i < shape.Cells.Count; i++)
        {
            var after = Measure(moved, shape.Cells[i]);
            all += after.Length;
            folded += after.Dot(Measure(shape.Points, shape.Cells[i])) < 0 ? after.Length : 0;
        }
        return folded / all;
    }

    private bool HasSameCells(Mesh other) => other.Nodes == mesh.Nodes && other.Cells.Count == mesh.Cells.Count
        && (mesh.CellOrder ?? []).SequenceEqual(other.CellOrder ?? [])
        && mesh.Cells.Zip(other.Cells).All(pair => pair.First.Kind == pair.Second.Kind
            && pair.First.NodesPerCell == pair.Second.NodesPerCell
            && pair.First.Nodes.AsSpan().SequenceEqual(pair.Second.Nodes));

    private sealed record Prepared(Shape Shape, Warp Warp);
}
