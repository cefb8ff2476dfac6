using System.Numerics;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu;

/// <summary>
/// Cuts rows into tasks by their number alone. Sums over rows are taken per chunk and then in chunk order,
/// so their bits do not depend on the number of threads.
/// </summary>
internal readonly struct Chunks(int rows)
{
    // Short chunks until there are enough for a usual team; more than that only once they are long.
    private const int ShortChunkRows = 192, MostShortChunks = 16;
    private const int LongChunkRows = 1024, MostLongChunks = 128;

    /// <summary>A power of two, which divides evenly among most teams.</summary>
    public int Count { get; } = CountFor(rows);

    /// <summary>The chunk's first row: a multiple of the matrix tile's height.</summary>
    public int Start(int chunk)
    {
        if (chunk == Count)
            return rows;
        long evenStart = (long)rows * chunk / Count;
        return (int)(evenStart / Gemm.TileHeight * Gemm.TileHeight);
    }

    private static int CountFor(int rows)
    {
        int shortChunks = Math.Clamp(rows / ShortChunkRows, 1, MostShortChunks);
        int longChunks = Math.Min(rows / LongChunkRows, MostLongChunks);
        int wanted = Math.Max(shortChunks, longChunks);
        return 1 << BitOperations.Log2((uint)wanted);
    }
}
