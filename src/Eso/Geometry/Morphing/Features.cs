namespace Eso.Geometry.Morphing;

/// <summary>Finds the partners of the reference's junctions and curves, by their places in the shapes' boxes.</summary>
internal static class Features
{
    /// <summary>Only so many of the longest curves are paired.</summary>
    private const int MostCurves = 300;

    /// <summary>Where the counts differ, features more unlike than this are no partners.</summary>
    private const double Unlike = 0.05;

    private const double Never = 1e3;

    public static Curve[] Longest(Shape shape) => [.. shape.Curves.OrderByDescending(c => c.Length).Take(MostCurves)];

    /// <summary>Sets where the reference's nodes on paired features land. Returns the pairs of curves.</summary>
    public static Dictionary<Curve, Curve> Land(Shape reference, Shape other, Point3?[] landed)
    {
        Curve[] own = Longest(reference), others = Longest(other);
        var partner = PairJunctions(reference, Junctions(own), other, Junctions(others));
        foreach (var (node, target) in partner)
            landed[node] = other.Points[target];

        bool Joins(Curve a, int first, int last) =>
            partner.GetValueOrDefault(a.Nodes[0], -1) == first && partner.GetValueOrDefault(a.Nodes[^1], -1) == last;
        bool Forward(Curve a, Curve b) => Joins(a, b.Nodes[0], b.Nodes[^1]);
        bool Backward(Curve a, Curve b) => Joins(a, b.Nodes[^1], b.Nodes[0]);
        double Cost(int i, int j) =>
            (own[i].IsLoop ? others[j].IsLoop : Forward(own[i], others[j]) || Backward(own[i], others[j]))
                ? own[i].Box.Unlikeness(reference.Box, others[j].Box, other.Box) : Never;
        bool sameLoops = own.Count(curve => curve.IsLoop) == others.Count(curve => curve.IsLoop);

        Dictionary<Curve, Curve> pairs = [];
        foreach (var (i, j) in Assignment.Of(own.Length, others.Length, Cost))
        {
            var (a, b) = (own[i], others[j]);
            if (Cost(i, j) >= (a.IsLoop && !sameLoops ? Unlike : Never))
                continue;
            // A curve that ends where it starts is turned by where its first quarter lies.
            double Apart(double share) =>
                (reference.Box.Place(a.At(0.25 * a.Length)) - other.Box.Place(b.At(share * b.Length))).Length;
            bool turn = !a.IsLoop && Backward(a, b) && (!Forward(a, b) || Apart(0.75) < Apart(0.25));
            foreach (var (node, point) in a.Nodes.Zip(CurveMap.Of(a, turn ? b.Reversed() : b)))
                landed[node] = point;
            pairs[a] = b;
        }
        return pairs;
    }

    private static int[] Junctions(Curve[] curves) =>
        [.. curves.Where(curve => !curve.IsLoop).SelectMany(c => new[] { c.Nodes[0], c.Nodes[^1] }).Distinct()];

    // Squared distances keep the order of junctions that move together, such as the two sides of a thin wall.
    private static Dictionary<int, int> PairJunctions(Shape reference, int[] own, Shape other, int[] others)
    {
        var a = Array.ConvertAll(own, node => reference.Box.Place(reference.Points[node]));
        var b = Array.ConvertAll(others, node => other.Box.Place(other.Points[node]));
        double limit = own.Length == others.Length ? Never : Unlike;
        double Cost(int i, int j) => Math.Min((a[i] - b[j]).Dot(a[i] - b[j]), limit);
        return Assignment.Of(a.Length, b.Length, Cost).Where(pair => Cost(pair.Row, pair.Column) < limit)
            .ToDictionary(pair => own[pair.Row], pair => others[pair.Column]);
    }
}
