using System.Numerics;

namespace Eso.Geometry.Morphing;

/// <summary>
/// Lays a curve on its partner: corner on corner, the ends of fillets on each other, and by arc length between them.
/// </summary>
internal static class CurveMap
{
    /// <summary>Where each of a's nodes lands on b. Open curves must run the same way.</summary>
    public static Point3[] Of(Curve a, Curve b)
    {
        if (a.IsLoop)
        {
            Complex[] own = a.Harmonic(), other = b.Harmonic();
            if (Overlap(own, [.. other.Select(Complex.Conjugate)]).Magnitude > Overlap(own, other).Magnitude)
                b = b.Reversed();
        }
        var knots = Pair(a, a.Corners, b, b.Corners);
        if (a.IsLoop && knots.Count == 0 && a.Tangents.Length == b.Tangents.Length)
            knots = Pair(a, a.Tangents, b, b.Tangents);
        if (a.IsLoop && knots.Count == 0)
            return Smooth(a, b);
        knots = a.IsLoop ? [.. knots, (knots[0].A + a.Edges, knots[0].B + b.Edges)]
            : [(0, 0), .. knots, (a.Edges, b.Edges)];
        knots = [knots[0], .. knots.Zip(knots.Skip(1)).SelectMany(s => Tangents(a, b, s.First, s.Second))];

        var landed = new Point3[a.Nodes.Length];
        foreach (var (from, to) in knots.Zip(knots.Skip(1)))
        {
            double start = a.LengthTo(from.A), span = a.LengthTo(to.A) - start;
            for (int i = from.A; i < to.A; i++)
            {
                double share = span > 0 ? (a.LengthTo(i) - start) / span : 0;
                landed[i % a.Edges] = b.At(double.Lerp(b.LengthTo(from.B), b.LengthTo(to.B), share));
            }
        }
        landed[^1] = a.IsLoop ? landed[0] : b[b.Edges];
        return landed;
    }

    private static Complex Overlap(Complex[] a, Complex[] b) =>
        a.Zip(b).Aggregate(Complex.Zero, (sum, pair) => sum + pair.First * Complex.Conjugate(pair.Second));

    // By the share of the way round, from starts that put the first harmonics in phase.
    private static Point3[] Smooth(Curve a, Curve b)
    {
        double shift = Overlap(a.Harmonic(), b.Harmonic()).Phase / Math.Tau;
        double[] shares = b.Shares();
        return Array.ConvertAll(a.Shares(), share => b.At(shares, (share + shift + 1) % 1));
    }

    // Pairs of places that rise on both curves.
    private static List<(int A, int B)> Pair(Curve a, int[] own, Curve b, int[] other)
    {
        double Cost(int i, int j)
        {
            Point3 apart = a.Standard(own[i]) - b.Standard(other[j]), turn = a.Turn(own[i]) - b.Turn(other[j]);
            return apart.Dot(apart) + 2 * turn.Dot(turn);
        }
        int n = own.Length;
        if (n == 0 || other.Length == 0)
            return [];
        var all = Enumerable.Range(0, n);
        (int Row, int Column)[] pairs;
        if (n == other.Length)
        {
            int shift = a.IsLoop ? all.MinBy(s => all.Sum(i => Cost(i, (i + s) % n))) : 0;
            pairs = [.. all.Select(i => (i, (i + shift) % n))];
        }
        else
        {
            const double Unlike = 1;
            pairs = Assignment.Of(n, other.Length, (i, j) => Math.Min(Cost(i, j), Unlike));
            pairs = Array.FindAll(pairs, pair => Cost(pair.Row, pair.Column) < Unlike);
        }
        List<(int A, int B)> knots = [];
        foreach (var (i, j) in pairs)
        {
            int place = other[j] + (a.IsLoop && j < pairs[0].Column ? b.Edges : 0);
            if (knots.Count == 0 || place > knots[^1].B)
                knots.Add((own[i], place));
        }
        return knots;
    }

    // The knots after one up to the next: the ends of fillets, if both curves have as many there.
    private static (int A, int B)[] Tangents(Curve a, Curve b, (int A, int B) from, (int A, int B) to)
    {
        static int[] Between(Curve curve, int start, int end) =>
            [.. curve.Tangents.Concat(curve.Tangents.Select(i => i + curve.Edges)).Where(i => i > start && i < end)];
        int[] own = Between(a, from.A, to.A), other = Between(b, from.B, to.B);
        return own.Length == other.Length ? [.. own.Zip(other), to] : [to];
    }
}
