using System.Numerics;

namespace Eso.Compute.Cpu;

/// <summary>
/// Cuts rows into tasks by their number alone. Sums over rows are taken per chunk and then in chunk order,
/// so their bits do not depend on the number of threads.
/// </summary>
internal readonly struct Chunks(int rows)
{
    /// <summary>A power of two, which divides evenly among most teams.</summary>
    public int Count { get; } = 1 << BitOperations.Log2((uint)Math.Max(Math.Min(rows / 192, 16), Math.Min(rows / 1024, 128)) | 1);

    /// <summary>The chunk's first row: a multiple of the matrix tile's six.</summary>
    public int Start(int chunk) => chunk == Count ? rows : (int)((long)rows * chunk / Count / 6 * 6);
}
