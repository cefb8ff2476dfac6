namespace Eso.Formats;

/// <summary>Arithmetic on shapes that come from files, and so may be absurd.</summary>
internal static class Shapes
{
    // Far above any file, and low enough to multiply by an element's size.
    private const long Countless = 1L << 56;

    public static string Text(IEnumerable<int> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>The number of elements. It saturates instead of overflowing.</summary>
    public static long Count(IEnumerable<int> shape) =>
        shape.Aggregate(1L, (count, n) => (long)Int128.Min((Int128)count * n, Countless));

    /// <summary>The distance in elements between neighbours along each axis of a dense array.</summary>
    public static long[] Strides(int[] shape, bool columnMajor = false) =>
        [.. shape.Select((_, axis) => Count(columnMajor ? shape[..axis] : shape[(axis + 1)..]))];

    /// <summary>
    /// Room for an array's values, or a refusal that names <paramref name="subject"/> if they cannot fit in memory.
    /// </summary>
    public static double[] Allocate(int[] shape, string subject)
    {
        long count = Count(shape);
        long most = Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / sizeof(double));
        if (count > most)
        {
            throw new InputException(
                $"{subject}: the shape {Text(shape)} has more values than the {most} that one array can hold " +
                "on this machine. Read a part of it with a slice, such as [:1000,::2].");
        }
        return new double[count];
    }
}
