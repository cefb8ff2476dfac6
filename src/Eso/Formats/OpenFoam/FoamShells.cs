using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.OpenFoam;

/// <summary>Checks that the faces close each cell. A face is measured once, for the cells on both its sides.</summary>
internal static class FoamShells
{
    /// <summary>Six times the volume of each cell, which is negative in a mirrored mesh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Volumes(double[] points, FoamFaces faces, int[] owner, int[] neighbour, int cells)
    {
        // Around a closed cell, each edge is walked as often forwards as backwards, so their hashes cancel.
        var unmatched = new ulong[cells];
        double[] volumes = new double[cells];
        for (int face = 0; face < owner.Length; face++)
        {
            var corners = faces[face];
            ulong edges = 0;
            for (int i = 0, from = corners[^1]; i < corners.Length; from = corners[i++])
                edges += Hash(from, corners[i]) - Hash(corners[i], from);
            double cone = ConeVolume(points, corners);
            unmatched[owner[face]] += edges;
            volumes[owner[face]] += cone;
            if (face >= neighbour.Length)
                continue;
            unmatched[neighbour[face]] -= edges;
            volumes[neighbour[face]] -= cone;
        }
        int open = unmatched.AsSpan().IndexOfAnyExcept(0UL);
        return open < 0 ? volumes : throw NotClosed(open);
    }

    public static InvalidDataException NotClosed(int cell) =>
        new($"the faces of cell {cell} (counting from 0) do not close it");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Hash(int from, int to)
    {
        ulong bits = (((ulong)(uint)from << 32) + (uint)to) * 0x9e3779b97f4a7c15;
        bits = (bits ^ (bits >> 32)) * 0xd6e8feb86659fd93;
        return bits ^ (bits >> 32);
    }

    /// <summary>From the origin over the face. Its area comes from differences, so a far origin costs little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ConeVolume(double[] points, ReadOnlySpan<int> corners)
    {
        var first = Point3.At(points, corners[0]);
        var from = Point3.At(points, corners[1]) - first;
        double volume = 0;
        for (int i = 2; i < corners.Length; i++)
        {
            var to = Point3.At(points, corners[i]) - first;
            volume += from.Cross(to).Dot(first);
            from = to;
        }
        return volume;
    }
}
