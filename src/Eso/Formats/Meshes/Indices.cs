using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Eso.Formats.Meshes;

/// <summary>
/// The long lists of indices that describe cells. The loops run once for a file, so they are optimised from the start,
/// which the framework's generic ones are not.
/// </summary>
internal static class Indices
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Of(ReadOnlySpan<double> values)
    {
        int[] indices = new int[values.Length];
        for (int i = 0; i < values.Length; i++)
            indices[i] = values[i] == (int)values[i] ? (int)values[i] : throw NoIndex(values[i]);
        return indices;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Narrow(ReadOnlySpan<long> wide, Span<int> indices)
    {
        var from = MemoryMarshal.Cast<long, Vector<long>>(wide);
        var to = MemoryMarshal.Cast<int, Vector<int>>(indices);
        int done = 0;
        for (; done < to.Length && (from[2 * done] | from[2 * done + 1]) >>> 31 == Vector<long>.Zero; done++)
            to[done] = Vector.Narrow(from[2 * done], from[2 * done + 1]);
        for (int i = done * Vector<int>.Count; i < wide.Length; i++)
            indices[i] = wide[i] == (int)wide[i] ? (int)wide[i] : throw NoIndex(wide[i]);
    }

    /// <summary>The place of the first index that is negative, or not below the count; -1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FirstOutside(ReadOnlySpan<int> indices, int count)
    {
        var vectors = MemoryMarshal.Cast<int, Vector<uint>>(indices);
        var limit = new Vector<uint>((uint)count);
        int done = 0;
        while (done < vectors.Length && Vector.LessThanAll(vectors[done], limit))
            done++;
        for (int i = done * Vector<uint>.Count; i < indices.Length; i++)
        {
            if ((uint)indices[i] >= (uint)count)
                return i;
        }
        return -1;
    }

    private static InvalidDataException NoIndex(double value) =>
        new($"its cells are listed with {value}, which cannot be an index");
}
