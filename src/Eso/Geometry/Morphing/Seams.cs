namespace Eso.Geometry.Morphing;

/// <summary>
/// The lines along which a flat face goes over smoothly into a curved one, as at the two sides of a fillet. They
/// keep the fillet from sliding between its sharp ends. A seam without a partner is left alone.
/// </summary>
internal static class Seams
{
    /// <summary>The angle within which triangles lie in one plane, and the least share of the skin in a face.</summary>
    private const double Level = 0.003, LeastFace = 0.01;

    private const int Most = 100;

    /// <param name="normals">The skin triangles' unit normals, of either sign.</param>
    /// <param name="sharp">The sides of the skin that are features already.</param>
    public static Curve[] Of(Shape shape, int[] mates, Point3[] normals, int[] sharp)
    {
        int[] skin = shape.Skin, face = [.. Enumerable.Repeat(-1, normals.Length)];
        var areas = new double[face.Length];
        Stack<int> waiting = [];
        for (int seed = 0; seed < face.Length; seed++)
        {
            for (waiting.Push(seed); waiting.TryPop(out int t);)
            {
                if (face[t] >= 0 || normals[t].Cross(normals[seed]).Length > Level)
                    continue;
                face[t] = seed;
                var a = shape.Points[skin[3 * t]];
                areas[seed] += (shape.Points[skin[3 * t + 1]] - a).Cross(shape.Points[skin[3 * t + 2]] - a).Length;
                foreach (int mate in mates.AsSpan(3 * t, 3))
                {
                    if (mate >= 0)
                        waiting.Push(mate / 3);
                }
            }
        }
        double least = LeastFace * areas.Sum();
        bool Divides(int a, int b) => a != b && Math.Max(areas[a], areas[b]) > least;
        var sides = Enumerable.Range(0, mates.Length)
            .Where(side => mates[side] > side && Divides(face[side / 3], face[mates[side] / 3])).Except(sharp);
        var ends = shape.Curves.SelectMany(curve => curve.Tangents.Select(place => curve.Nodes[place])).ToHashSet();
        var seams = Curve.Trace(shape.Points, [.. sides.SelectMany(side => Sides.Edge(skin, side))]);
        return [.. seams.Where(s => !s.IsLoop && ends.Contains(s.Nodes[0]) && ends.Contains(s.Nodes[^1])).Take(Most)];
    }

    /// <summary>Lays each seam on the one between the points where its ends have landed.</summary>
    public static void Land(Shape reference, Shape other, Point3?[] landed)
    {
        Curve[] candidates = [.. other.Seams, .. other.Seams.Select(seam => seam.Reversed())];
        bool Meets(int node, Point3 p) => (landed[node] - p)?.Length < 1e-6 * other.Box.Size.Length;
        foreach (var a in reference.Seams)
        {
            var partner = Array.Find(candidates, b => Meets(a.Nodes[0], b[0]) && Meets(a.Nodes[^1], b[b.Edges]));
            if (partner is null)
                continue;
            foreach (var (node, point) in a.Nodes.Zip(CurveMap.Of(a, partner)))
                landed[node] ??= point;
        }
    }
}
