using System.Numerics;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu;

/// <summary>
/// Cuts rows into chunks, and those into pieces, by their number alone. A sum over rows is taken for each piece, then
/// over a chunk's pieces in order, and then over the chunks in order. A task is a chunk, or a piece where the threads
/// outnumber the chunks. Either way the sum has the same bits.
/// </summary>
internal readonly struct Chunks
{
    // Short chunks until there are enough for a usual team; more than that only once they are long.
    private const int ShortChunkRows = 192, MostShortChunks = 16;
    private const int LongChunkRows = 1024, MostLongChunks = 128;

    // Pieces double in length for as long as that leaves enough of them. All are whole matrix tiles high.
    private const int ShortestPiece = 4 * Gemm.TileHeight, EnoughPieces = 32;

    public const int LongestPiece = 4 * ShortestPiece;

    private readonly int rows, count, pieces;
    private readonly bool isSplit;

    /// <param name="tileRows">The most rows that the caller takes at once.</param>
    public Chunks(int rows, int threads, int tileRows = LongestPiece)
    {
        this.rows = rows;
        int shortChunks = Math.Clamp(rows / ShortChunkRows, 1, MostShortChunks);
        int longChunks = Math.Min(rows / LongChunkRows, MostLongChunks);
        // A power of two divides evenly among most teams.
        count = 1 << BitOperations.Log2((uint)Math.Max(shortChunks, longChunks));
        PieceRows = ShortestPiece;
        while (PieceRows < tileRows && rows >= 2 * PieceRows * EnoughPieces)
            PieceRows *= 2;
        pieces = (rows + PieceRows - 1) / PieceRows;
        isSplit = threads > count && count <= MostShortChunks;
    }

    public int PieceRows { get; }

    public int Tasks => isSplit ? pieces : count;

    /// <summary>The most tasks that these rows, or any fewer, are cut into.</summary>
    public static int MostTasks(int rows, int threads, int tileRows = LongestPiece)
    {
        int unsplit = new Chunks(rows, 1).count;
        // Fewer rows may make few enough chunks to be split, and shorter pieces.
        int mostSplit = threads > MostShortChunks ? 2 * MostShortChunks * LongChunkRows : 2 * threads * ShortChunkRows;
        int split = Math.Min(rows, mostSplit);
        int pieces = Math.Max(Math.Min(split / ShortestPiece, 2 * EnoughPieces), split / tileRows) + 1;
        return threads > 1 ? Math.Max(unsplit, pieces) : unsplit;
    }

    public (int Start, int End) RowsOf(int task)
    {
        var (first, end) = isSplit ? (task, task + 1) : (FirstPiece(task), FirstPiece(task + 1));
        return (first * PieceRows, (int)Math.Min(rows, (long)end * PieceRows));
    }

    /// <summary>Adds the tasks' shares, which lie this many floats apart, into the first, and returns it.</summary>
    public unsafe Matrix AddUp<V>(Matrix first, long gap)
        where V : struct, ISimd<V>
    {
        Matrix Share(int task) => new(first.Data + task * gap, first.Rows, first.Columns, first.Stride);
        for (int chunk = 0; chunk < count; chunk++)
        {
            Matrix sum = Share(isSplit ? FirstPiece(chunk) : chunk);
            for (int piece = FirstPiece(chunk) + 1; isSplit && piece < FirstPiece(chunk + 1); piece++)
                Rows<V>.Add(sum, Share(piece), sum);
            if (chunk > 0)
                Rows<V>.Add(first, sum, first);
        }
        return first;
    }

    private int FirstPiece(int chunk) => (int)((long)pieces * chunk / count);
}

/// <summary>Room for each task's share of a sum over at most this many rows.</summary>
internal readonly record struct Shares(int Rows, long Floats, int TileRows = Chunks.LongestPiece)
{
    public long Length(int threads) => Floats == 0 ? 0 : Floats * Chunks.MostTasks(Rows, threads, TileRows);
}
