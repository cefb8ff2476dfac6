using Eso.Geometry;

namespace Eso.Formats.EnSight;

/// <summary>Turns the faces of a polyhedron outwards, in a format that lets each face either way.</summary>
internal static class OutwardFaces
{
    /// <param name="faces">[faces][corners], as places among <paramref name="points"/>. Changed in place.</param>
    public static void Turn(int[][] faces, Point3[] points)
    {
        Agree(faces);
        double volume = 0;
        foreach (int[] face in faces)
        {
            Point3 Arm(int corner) => points[face[corner]] - points[0];
            for (int i = 2; i < face.Length; i++)
                volume += Arm(i - 1).Cross(Arm(i)).Dot(Arm(0));
        }
        if (volume < 0)
            Array.ForEach(faces, Reverse);
    }

    private static void Reverse(int[] face) => face.AsSpan(1).Reverse();

    /// <summary>Two faces agree if they walk the edge between them in opposite directions.</summary>
    private static void Agree(int[][] faces)
    {
        var neighbours = Array.ConvertAll(faces, _ => new List<(int Face, bool Differs)>());
        Dictionary<(int, int), (int Face, int From)> walked = [];
        foreach (var (face, corners) in faces.Index())
        {
            for (int i = 0, from = corners[^1]; i < corners.Length; from = corners[i++])
            {
                var edge = (Math.Min(from, corners[i]), Math.Max(from, corners[i]));
                if (walked.TryAdd(edge, (face, from)))
                    continue;
                var other = walked[edge];
                neighbours[face].Add((other.Face, other.From == from));
                neighbours[other.Face].Add((face, other.From == from));
            }
        }
        var isTurned = new bool?[faces.Length];
        isTurned[0] = false;
        for (var reached = new Stack<int>([0]); reached.TryPop(out int face);)
        {
            if (isTurned[face] == true)
                Reverse(faces[face]);
            foreach (var (other, differs) in neighbours[face].Where(next => isTurned[next.Face] is null))
            {
                isTurned[other] = isTurned[face] != differs;
                reached.Push(other);
            }
        }
    }
}
