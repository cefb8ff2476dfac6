using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>Which triangles or tetrahedra share a side. Side i lies opposite entry i of their nodes.</summary>
internal static class Sides
{
    public const int Free = -1, Branching = -2, Repeated = -3;

    /// <summary>
    /// For each side, the same side of its neighbour, or Free. Where more than two meet, one is Branching and the
    /// others are Repeated.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static int[] Mates(int[] nodes, int corners, int points)
    {
        // Sides are gathered by their lowest node, and then sorted by their other nodes.
        var ends = new int[points + 1];
        for (int side = 0; side < nodes.Length; side++)
            ends[Key(nodes, corners, side).Lowest + 1]++;
        for (int node = 0; node < points; node++)
            ends[node + 1] += ends[node];
        var keys = new long[nodes.Length];
        int[] sides = new int[nodes.Length], mates = new int[nodes.Length];
        for (int side = 0; side < nodes.Length; side++)
        {
            var (lowest, others) = Key(nodes, corners, side);
            keys[ends[lowest]] = others;
            sides[ends[lowest]++] = side;
        }
        for (int node = 0, i = 0; node < points; node++)
        {
            Array.Sort(keys, sides, i, ends[node] - i);
            while (i < ends[node])
            {
                int first = i++;
                for (; i < ends[node] && keys[i] == keys[first]; i++)
                    mates[sides[i]] = i == first + 1 ? sides[first] : Repeated;
                mates[sides[first]] = i == first + 1 ? Free : i == first + 2 ? sides[first + 1] : Branching;
                if (i > first + 2)
                    mates[sides[first + 1]] = Repeated;
            }
        }
        return mates;
    }

    public static int[] Edge(int[] triangles, int side) => [Node(triangles, 3, side, 0), Node(triangles, 3, side, 1)];

    /// <summary>A side's node, counted from 0.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Node(int[] nodes, int corners, int side, int which)
    {
        int opposite = corners == 4 ? side & 3 : side % 3;
        return nodes[side - opposite + (which < opposite ? which : which + 1)];
    }

    [MethodImpl(AggressiveInlining)]
    private static (int Lowest, long Others) Key(int[] nodes, int corners, int side)
    {
        int a = Node(nodes, corners, side, 0), b = Node(nodes, corners, side, 1);
        int low = Math.Min(a, b), high = Math.Max(a, b);
        if (corners == 3)
            return (low, high);
        int c = Node(nodes, corners, side, 2);
        return (Math.Min(low, c), (long)Math.Clamp(c, low, high) << 32 | (uint)Math.Max(high, c));
    }
}
