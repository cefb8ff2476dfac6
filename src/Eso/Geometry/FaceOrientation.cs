namespace Eso.Geometry;

/// <summary>Turns a polyhedron's faces to run anticlockwise from outside, which not every file has them do.</summary>
internal static class FaceOrientation
{
    /// <param name="faces">In the mesh's node numbers. They are reversed in place.</param>
    public static void TurnOutward(double[] points, int[][] faces)
    {
        if (!Agree(faces))
            MakeAgree(faces);
        if (Volume(points, faces) < 0)
            Array.ForEach(faces, Array.Reverse);
    }

    // Faces agree if each edge is run once each way, so that any odd function of the edges sums to zero.
    private static bool Agree(int[][] faces)
    {
        static long Mix(long a, long b)
        {
            long mixed = (a << 32 | b) * 0x2545F4914F6CDD1D;
            return (mixed ^ mixed >>> 29) * 0x2545F4914F6CDD1D;
        }
        long sum = 0;
        foreach (int[] face in faces)
        {
            for (int i = 0, before = face[^1]; i < face.Length; before = face[i++])
                sum += Mix(before, face[i]) - Mix(face[i], before);
        }
        return sum == 0;
    }

    // Spreads the first face's sense from neighbour to neighbour.
    private static void MakeAgree(int[][] faces)
    {
        static (int From, int To)[] Edges(int[] face) => [.. face.Zip(face.Skip(1).Append(face[0]))];
        var runners = faces.Index()
            .SelectMany(face => Edges(face.Item).Select(edge => (edge, face.Index)))
            .ToLookup(run => run.edge, run => run.Index);
        var reached = new bool[faces.Length];
        var waiting = new Queue<int>();
        void Reach(IEnumerable<int> others, bool reverse)
        {
            foreach (int other in others.Take(2).Where(other => !reached[other]))
            {
                reached[other] = true;
                if (reverse)
                    Array.Reverse(faces[other]);
                waiting.Enqueue(other);
            }
        }

        Reach([0], reverse: false);
        while (waiting.TryDequeue(out int face))
        {
            foreach (var (from, to) in Edges(faces[face]))
            {
                Reach(runners[(to, from)], reverse: false);
                Reach(runners[(from, to)], reverse: true);
            }
        }
    }

    private static double Volume(double[] points, int[][] faces)
    {
        var origin = Point3.At(points, faces[0][0]);
        Point3 To(int node) => Point3.At(points, node) - origin;
        double sum = 0;
        foreach (int[] face in faces)
        {
            for (int i = 2; i < face.Length; i++)
                sum += To(face[0]).Cross(To(face[i - 1])).Dot(To(face[i]));
        }
        return sum / 6;
    }
}
