namespace Eso.Geometry.Morphing;

/// <summary>Up to four far-apart points that span the same line, plane or space as a set of points.</summary>
internal sealed class AffineFrame
{
    /// <summary>Points are flat if they are thinner than this share of their length.</summary>
    private const double Flat = 1e-4;

    private readonly Point3 origin;
    private readonly List<Point3> edges = [], axes = [];

    public AffineFrame(Point3[] points)
    {
        origin = points[0];
        List<int> anchors = [0];
        var rests = Array.ConvertAll(points, p => p - origin);
        while (anchors.Count < 4)
        {
            int far = Enumerable.Range(0, rests.Length).MaxBy(i => rests[i].Dot(rests[i]));
            if (rests[far].Length <= Flat * edges.FirstOrDefault().Length)
                break;
            var axis = 1 / rests[far].Length * rests[far];
            anchors.Add(far);
            edges.Add(points[far] - origin);
            axes.Add(axis);
            foreach (ref var rest in rests.AsSpan())
                rest -= rest.Dot(axis) * axis;
        }
        Anchors = [.. anchors];
    }

    public int[] Anchors { get; }

    /// <summary>The anchors' weights that give the point, or its projection on their span.</summary>
    public void Weigh(Point3 p, Span<double> weights)
    {
        p -= origin;
        weights[0] = 1;
        for (int i = axes.Count - 1; i >= 0; i--)
        {
            weights[i + 1] = p.Dot(axes[i]) / edges[i].Dot(axes[i]);
            weights[0] -= weights[i + 1];
            p -= weights[i + 1] * edges[i];
        }
    }
}
