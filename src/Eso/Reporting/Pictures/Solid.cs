namespace Eso.Reporting.Pictures;

/// <summary>The triangles [T, 3] that can be seen of a body of tetrahedra [E, 4].</summary>
internal sealed class Solid(Vertex[] nodes, int[] tetrahedra)
{
    public Vertex[] Boundary { get; } = [.. UnsharedFaces(nodes.Length, tetrahedra).Select(node => nodes[node])];

    /// <summary>
    /// What is left when all that has a positive height is cut off; height is affine in the position.
    /// </summary>
    public Vertex[] CutAway(Func<Vertex, double> height)
    {
        List<Vertex> triangles = [], polygon = [], kept = [], lost = [];
        Vertex Crossing(Vertex a, Vertex b) => a.Mix(b, height(a) / (height(a) - height(b)));
        void Close()
        {
            for (var i = 2; i < polygon.Count; i++)
                triangles.AddRange(polygon[0], polygon[i - 1], polygon[i]);
            polygon.Clear();
        }

        for (var first = 0; first < Boundary.Length; first += 3)
        {
            for (var i = 0; i < 3; i++)
            {
                Vertex from = Boundary[first + i], to = Boundary[first + (i + 1) % 3];
                if (height(from) <= 0)
                    polygon.Add(from);
                if ((height(from) <= 0) != (height(to) <= 0))
                    polygon.Add(Crossing(from, to));
            }
            Close();
        }

        var isKept = Array.ConvertAll(nodes, node => height(node) <= 0);
        for (var first = 0; first < tetrahedra.Length; first += 4)
        {
            foreach (var node in tetrahedra.AsSpan(first, 4))
                (isKept[node] ? kept : lost).Add(nodes[node]);
            // Every edge from a kept corner to a lost one, in an order that goes round the section.
            for (var i = 0; i < kept.Count; i++)
                for (var j = 0; j < lost.Count; j++)
                    polygon.Add(Crossing(kept[i], lost[i == 0 ? j : lost.Count - 1 - j]));
            Close();
            kept.Clear();
            lost.Clear();
        }
        return [.. triangles];
    }

    // Faces are filed under their lowest node, where the second tetrahedron to have one strikes it out.
    private static List<int> UnsharedFaces(int nodeCount, int[] tetrahedra)
    {
        var open = new List<(int, int)>?[nodeCount];
        Span<int> corners = stackalloc int[4];
        for (var first = 0; first < tetrahedra.Length; first += 4)
        {
            tetrahedra.AsSpan(first, 4).CopyTo(corners);
            corners.Sort();
            Toggle(corners[0], (corners[1], corners[2]));
            Toggle(corners[0], (corners[1], corners[3]));
            Toggle(corners[0], (corners[2], corners[3]));
            Toggle(corners[1], (corners[2], corners[3]));
        }

        List<int> faces = [];
        for (var node = 0; node < nodeCount; node++)
            foreach (var (second, third) in open[node] ?? [])
                faces.AddRange(node, second, third);
        return faces;

        void Toggle(int lowest, (int, int) others)
        {
            var filed = open[lowest] ??= [];
            if (!filed.Remove(others))
                filed.Add(others);
        }
    }
}
