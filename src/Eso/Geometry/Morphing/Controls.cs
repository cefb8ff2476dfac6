namespace Eso.Geometry.Morphing;

/// <summary>Chooses the nodes that steer the morph.</summary>
internal static class Controls
{
    /// <summary>Corners and ends first, then nodes along each curve as densely as the mesh has them.</summary>
    public static int[] OnCurves(Shape shape, int most)
    {
        Curve[] curves = [.. Features.Longest(shape), .. shape.Seams];
        var marks = curves.SelectMany(c =>
            c.Corners.Concat(c.Tangents).Concat(c.IsLoop ? [] : [0, c.Edges]).Select(place => c.Nodes[place]));
        int[] chosen = [.. marks.Distinct().Take(most / 2)];
        // By the root of their edges, so that a small hole is not starved.
        double share = (most - chosen.Length) / curves.Sum(curve => Math.Sqrt(curve.Edges));
        var along = curves.SelectMany(curve => Along(curve, Math.Max(1, (int)(share * Math.Sqrt(curve.Edges)))));
        return [.. chosen.Concat(along).DistinctBy(node => shape.Points[node]).Take(most)];
    }

    public static int[] Along(Curve curve, int most)
    {
        int count = Math.Min(most, curve.Edges);
        return [.. Spacing.Evenly(count, curve.Edges).Select(i => curve.Nodes[i])];
    }

    /// <summary>The chosen nodes, and more of the skin's, each the farthest in its part from those before.</summary>
    public static int[] OnSkin(Shape shape, int[] chosen, int most)
    {
        List<int> all = [.. chosen];
        double share = (most - chosen.Length) / shape.Parts.Sum(part => Math.Sqrt(part.Length));
        foreach (int[] part in shape.Parts)
        {
            double[] gaps = [.. part.Select(_ => double.MaxValue)];
            for (int seen = 0, wanted = all.Count + (int)(share * Math.Sqrt(part.Length)); all.Count < wanted;)
            {
                for (; seen < all.Count; seen++)
                    Narrow(gaps, shape.Points, part, shape.Points[all[seen]]);
                int far = System.Numerics.Tensors.TensorPrimitives.IndexOfMax<double>(gaps);
                if (gaps[far] == 0)
                    break;
                all.Add(part[far]);
            }
        }
        return [.. all];
    }

    private static void Narrow(double[] gaps, Point3[] points, int[] nodes, Point3 control)
    {
        for (int i = 0; i < nodes.Length; i++)
        {
            var gap = points[nodes[i]] - control;
            gaps[i] = double.MinNative(gaps[i], gap.Dot(gap));
        }
    }
}
