using System.Numerics;

namespace Eso.Geometry.Morphing;

/// <summary>
/// A chain of edges from one junction to another, or a loop without any, whose first node is also its last.
/// A place is an index into its nodes; on a loop, places and lengths go on round.
/// </summary>
internal sealed class Curve
{
    // Turns, as the length of the change in the unit tangent: about 0.3, 25 and 70 degrees.
    private const double Straight = 0.005, Kink = 0.43, Sharp = 1.15;

    private readonly Point3[] points;
    private readonly double[] lengths;
    private readonly Point3 spread;

    private Curve(int[] nodes, Point3[] points, bool isLoop)
    {
        (Nodes, this.points, IsLoop, Box) = (nodes, points, isLoop, Bounds.Of(points));
        lengths = Lengths(points);
        // Moments along the curve depend less on the meshing than its box does.
        Point3 Mean(Func<Point3, Point3> f) => Enumerable.Range(0, Edges).Aggregate(default(Point3), (sum, i) =>
            sum + (lengths[i + 1] - lengths[i]) / (6 * Length)
            * (f(points[i]) + 4 * f(0.5 * (points[i] + points[i + 1])) + f(points[i + 1])));
        Centre = Mean(p => p);
        static Point3 Squares(Point3 p) => new(p.X * p.X, p.Y * p.Y, p.Z * p.Z);
        var (x, y, z) = Mean(p => Squares(p - Centre));
        double Deviation(double variance) => Math.Sqrt(Math.Max(variance, 0.01 * (x + y + z)));
        spread = new(Deviation(x), Deviation(y), Deviation(z));

        int[] inner = [.. Enumerable.Range(0, Edges).Skip(isLoop ? 0 : 1)];
        double Bend(int place) => Turn(place).Length;
        Corners = [.. inner.Where(i => Bend(i) > Math.Clamp(2 * Math.Min(Bend(i - 1), Bend(i + 1)), Kink, Sharp))];
        bool IsFlat(int place) => Bend(place) < Straight && (isLoop || (place > 0 && place < Edges));
        bool EndsStraight(int i) => (IsFlat(i - 1) && IsFlat(i - 2)) || (IsFlat(i + 1) && IsFlat(i + 2));
        Tangents = [.. inner.Where(i => Bend(i) > 3 * Straight && EndsStraight(i)).Except(Corners)];
    }

    public int[] Nodes { get; }

    public bool IsLoop { get; }

    public Bounds Box { get; }

    public Point3 Centre { get; }

    public int Edges => Nodes.Length - 1;

    public double Length => lengths[^1];

    /// <summary>The places where it turns sharply, or far more than just beside.</summary>
    public int[] Corners { get; }

    /// <summary>The places where a straight run goes over into a bend, as at the ends of a fillet.</summary>
    public int[] Tangents { get; }

    public Point3 this[int place] => points[IsLoop ? (place + 2 * Edges) % Edges : Math.Clamp(place, 0, Edges)];

    /// <param name="edges">[edges, 2]</param>
    public static Curve[] Trace(Point3[] points, int[] edges)
    {
        var around = Enumerable.Range(0, edges.Length).ToLookup(end => edges[end]);
        var done = new bool[edges.Length / 2];
        List<Curve> curves = [];
        bool IsJunction(int node) => around[node].Count() != 2;
        foreach (int start in Enumerable.Range(0, edges.Length).OrderBy(end => !IsJunction(edges[end])))
        {
            List<int> nodes = [edges[start]];
            for (int end = start; !done[end / 2];)
            {
                done[end / 2] = true;
                int arrival = end ^ 1;
                nodes.Add(edges[arrival]);
                if (!IsJunction(nodes[^1]))
                    end = around[nodes[^1]].First(other => other != arrival);
            }
            if (nodes.Exists(node => points[node] != points[nodes[0]]))
                curves.Add(new([.. nodes], [.. nodes.Select(node => points[node])], !IsJunction(nodes[0])));
        }
        return [.. curves];
    }

    public Curve Reversed() => new([.. Enumerable.Reverse(Nodes)], [.. Enumerable.Reverse(points)], IsLoop);

    /// <summary>A node's offset from the centre, in deviations along each axis.</summary>
    public Point3 Standard(int place) => Bounds.Divide(this[place] - Centre, spread);

    /// <summary>The change in the unit tangent; nothing at the ends.</summary>
    public Point3 Turn(int place)
    {
        Point3 before = this[place] - this[place - 1], after = this[place + 1] - this[place];
        return before.Length * after.Length > 0 ? 1 / after.Length * after - 1 / before.Length * before : default;
    }

    public double LengthTo(int place) => place > Edges ? Length + lengths[place - Edges] : lengths[place];

    public Point3 At(double length) => At(lengths, length > Length && IsLoop ? length - Length : length);

    /// <summary>For each node, its share of the way along the standardised curve.</summary>
    public double[] Shares()
    {
        double[] standard = Lengths([.. Enumerable.Range(0, Nodes.Length).Select(Standard)]);
        return Array.ConvertAll(standard, length => length / standard[^1]);
    }

    /// <summary>The point where a measure that rises from node to node has some value.</summary>
    public Point3 At(double[] measure, double value)
    {
        int found = Array.BinarySearch(measure, value), i = Math.Clamp(found < 0 ? ~found - 1 : found, 0, Edges - 1);
        double span = measure[i + 1] - measure[i];
        return points[i] + (span > 0 ? (value - measure[i]) / span : 0) * (points[i + 1] - points[i]);
    }

    /// <summary>For each axis, the first Fourier coefficient of the standardised loop.</summary>
    public Complex[] Harmonic()
    {
        double[] shares = Shares();
        var sums = new Complex[3];
        for (int i = 0; i < Edges; i++)
        {
            // By parts: the derivative is constant along an edge.
            double half = Math.PI * (shares[i + 1] - shares[i]), sinc = half > 0 ? Math.Sin(half) / half : 1;
            var phase = Complex.FromPolarCoordinates(sinc, -Math.PI * (shares[i] + shares[i + 1]));
            for (int axis = 0; axis < 3; axis++)
                sums[axis] += (Standard(i + 1) - Standard(i))[axis] / Complex.ImaginaryOne * phase;
        }
        return sums;
    }

    private static double[] Lengths(Point3[] path)
    {
        var sums = new double[path.Length];
        for (int i = 1; i < path.Length; i++)
            sums[i] = sums[i - 1] + (path[i] - path[i - 1]).Length;
        return sums;
    }
}
