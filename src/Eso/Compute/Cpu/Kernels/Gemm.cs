using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// C = start + A B, from register tiles of 6 rows. A is read by broadcasts, so its transpose is only a change of
/// strides. Nothing is packed: callers pass cache-sized operands whose strides spread over the cache's sets
/// (see <see cref="Arena.StrideFor"/>).
/// </summary>
internal static unsafe class Gemm<V>
    where V : struct, ISimd<V>
{
    /// <param name="start">
    /// Absent for zero; a bias with stride 0; C itself to add to it; or any matrix of C's shape.
    /// </param>
    /// <param name="addend">Absent, or added to the finished product.</param>
    [MethodImpl(AggressiveInlining)]
    public static void Multiply(
        Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null, Matrix addend = default) =>
        Run<Gemm.AsStored>(new Gemm.Operands(a, b, c, start, addend, a.Columns, a.Columns, ahead));

    /// <summary>C = start + Aᵀ B.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void MultiplyTransposed(
        Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null) =>
        Run<Gemm.Transposed>(new Gemm.Operands(a, b, c, start, default, a.Rows, a.Rows, ahead));

    /// <summary>C += Aᵀ B, one piece of the rows at a time (see <see cref="Chunks"/>).</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddTransposed(Matrix a, Matrix b, Matrix c, int pieceRows, Lookahead* ahead = null) =>
        Run<Gemm.Transposed>(new Gemm.Operands(a, b, c, default, c, a.Rows, pieceRows, ahead));

    [MethodImpl(AggressiveOptimization)]
    private static void Run<TA>(in Gemm.Operands operands)
        where TA : struct
    {
        int column = 0;
        // AVX-512 and Arm have 32 registers, which hold 6 × 4 sums; the others have 16.
        if (V.Count == 16 || AdvSimd.Arm64.IsSupported)
            Gemm.Panels<Twice<Twice<V>>, TA>(operands, ref column);
        Gemm.Panels<Twice<V>, TA>(operands, ref column);
        if (column == operands.C.Columns)
            return;
        Gemm.Panels<V, TA>(operands, ref column);
        if (V.Count > 8)
            Gemm.Panels<Simd256, TA>(operands, ref column);
        if (V.Count > 4)
            Gemm.Panels<Simd128, TA>(operands, ref column);
        Gemm.Panels<OneLane, TA>(operands, ref column);
    }
}

/// <summary>
/// The tiles. W is a tile's row, TA says how A is read, and TRows is the height; the compiler folds all three away.
/// </summary>
internal static unsafe class Gemm
{
    /// <summary>The rows of a full tile.</summary>
    public const int TileHeight = 6;

    // The rows from which a panel of B is worth prefetching.
    private const int DeepPanel = 64;

    public readonly struct AsStored;

    public readonly struct Transposed;

    private readonly struct Six;

    private readonly struct Four;

    private readonly struct One;

    [method: MethodImpl(AggressiveInlining)]
    public readonly struct Operands(
        Matrix a, Matrix b, Matrix c, Matrix start, Matrix addend, int depth, int piece, Lookahead* ahead)
    {
        public readonly nint Depth = depth, Piece = piece;
        public readonly Matrix A = a, B = b, C = c, Start = start, Addend = addend;
        public readonly Lookahead* Ahead = ahead;
    }

    [MethodImpl(AggressiveInlining)]
    public static void Panels<W, TA>(in Operands operands, ref int column)
        where W : struct, ILanes<W>
        where TA : struct
    {
        for (; column + W.Count <= operands.C.Columns; column += W.Count)
        {
            int rows = operands.C.Rows, row = 0;
            // Two tiles of 4 rows keep the pipelines fuller than one of 6 and two of 1.
            bool endsInFours = rows > 6 && rows % 6 is 2 or 3;
            int sixes = rows / 6 - (endsInFours ? 1 : 0);
            if (sixes > 0)
                row = Tiles<W, TA, Six>(operands, column, row, sixes);
            if (rows - row >= 4)
                row = Tiles<W, TA, Four>(operands, column, row, (rows - row) / 4);
            if (row < rows)
                Tiles<W, TA, One>(operands, column, row, rows - row);
        }
    }

    // This method is past the JIT's limit on inlining, and any call would spill all the sums. So it reads fields, and
    // calls only what is marked for inlining.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static int Tiles<W, TA, TRows>(in Operands operands, int column, int row, int tiles)
        where W : struct, ILanes<W>
        where TA : struct
        where TRows : struct
    {
        // Strides in bytes, so that the entries of A are scaled offsets from two pointers.
        nint aStride = operands.A.Stride * sizeof(float), bStride = operands.B.Stride * sizeof(float);
        nint aStep = typeof(TA) == typeof(Transposed) ? aStride : sizeof(float);
        int height = typeof(TRows) == typeof(Six) ? 6 : typeof(TRows) == typeof(Four) ? 4 : 1;
        // While a deep panel of B is in use, each tile asks for its share of the next one.
        byte* nextPanel = (byte*)(operands.B.Data + column + W.Count);
        nint unasked = 0;
        if (Sse.IsSupported && operands.Depth >= DeepPanel && column + W.Count < operands.C.Columns)
            unasked = operands.Depth;
        nint perTile = unasked > 0 ? (int)unasked / tiles + 1 : 0;
        for (; tiles > 0; tiles--, row += height)
        {
            for (nint i = perTile; unasked > 0 && i > 0; i--, unasked--, nextPanel += bStride)
                Sse.Prefetch0(nextPanel);

            byte* a0 = (byte*)operands.A.Data + row * (typeof(TA) == typeof(Transposed) ? sizeof(float) : aStride);
            byte* a3 = a0 + 3 * aStride;
            byte* b = (byte*)(operands.B.Data + column);
            nint left = operands.Depth;
            do
            {
                nint depth = typeof(TA) == typeof(Transposed) && left > operands.Piece ? operands.Piece : left;
                left -= depth;
                W c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, c5 = default;
                if (operands.Start.Data != null)
                {
                    nint next = operands.Start.Stride;
                    float* start = operands.Start.Data + row * next + column;
                    c0 = W.Load(start);
                    if (typeof(TRows) != typeof(One))
                    {
                        c1 = W.Load(start + next);
                        c2 = W.Load(start + 2 * next);
                        c3 = W.Load(start + 3 * next);
                    }
                    if (typeof(TRows) == typeof(Six))
                    {
                        c4 = W.Load(start + 4 * next);
                        c5 = W.Load(start + 5 * next);
                    }
                }

                // Four steps at a time: a core that is shared with another thread runs out of issue slots before it
                // does of multipliers.
                byte* end = b + (depth & -4) * bStride;
                if (b != end)
                {
                    // Two lines are fetched for every four steps.
                    nint wanted = (nint)b, gap = 0;
                    if (operands.Ahead != null)
                        wanted = operands.Ahead->Take(depth >> 1, out gap);
                    do
                    {
                        Lookahead.Fetch(wanted);
                        AddRow<W, TA, TRows>(a0, a3, aStride, 0, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);
                        b += bStride;
                        AddRow<W, TA, TRows>(a0, a3, aStride, 1, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);
                        wanted += gap;
                        Lookahead.Fetch(wanted);
                        b += bStride;
                        AddRow<W, TA, TRows>(a0, a3, aStride, 2, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);
                        b += bStride;
                        AddRow<W, TA, TRows>(a0, a3, aStride, 3, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);
                        wanted += gap;
                        a0 += 4 * aStep;
                        a3 += 4 * aStep;
                        b += bStride;
                    }
                    while (b != end);
                }
                for (depth &= 3; depth > 0; depth--, b += bStride, a0 += aStep, a3 += aStep)
                    AddRow<W, TA, TRows>(a0, a3, aStride, 0, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);

                if (operands.Addend.Data != null)
                {
                    nint next = operands.Addend.Stride;
                    float* addend = operands.Addend.Data + row * next + column;
                    W.AddFrom(ref c0, addend);
                    if (typeof(TRows) != typeof(One))
                    {
                        W.AddFrom(ref c1, addend + next);
                        W.AddFrom(ref c2, addend + 2 * next);
                        W.AddFrom(ref c3, addend + 3 * next);
                    }
                    if (typeof(TRows) == typeof(Six))
                    {
                        W.AddFrom(ref c4, addend + 4 * next);
                        W.AddFrom(ref c5, addend + 5 * next);
                    }
                }

                nint stride = operands.C.Stride;
                float* c = operands.C.Data + row * stride + column;
                W.Store(c0, c);
                if (typeof(TRows) != typeof(One))
                {
                    W.Store(c1, c + stride);
                    W.Store(c2, c + 2 * stride);
                    W.Store(c3, c + 3 * stride);
                }
                if (typeof(TRows) == typeof(Six))
                {
                    W.Store(c4, c + 4 * stride);
                    W.Store(c5, c + 5 * stride);
                }
            }
            while (typeof(TA) == typeof(Transposed) && left > 0);
        }
        return row;
    }

    // Adds column k of the tile of A, times one row of B. a0 and a3 are rows 0 and 3 of the stored matrix.
    [MethodImpl(AggressiveInlining)]
    private static void AddRow<W, TA, TRows>(
        byte* a0, byte* a3, nint stride, int k, byte* b, ref W c0, ref W c1, ref W c2, ref W c3, ref W c4, ref W c5)
        where W : struct, ILanes<W>
    {
        W panel = W.Load((float*)b);
        W.AddProduct(ref c0, W.Broadcast(Entry<TA>(a0, a3, stride, 0, k)), panel);
        if (typeof(TRows) != typeof(One))
        {
            W.AddProduct(ref c1, W.Broadcast(Entry<TA>(a0, a3, stride, 1, k)), panel);
            W.AddProduct(ref c2, W.Broadcast(Entry<TA>(a0, a3, stride, 2, k)), panel);
            W.AddProduct(ref c3, W.Broadcast(Entry<TA>(a0, a3, stride, 3, k)), panel);
        }
        if (typeof(TRows) == typeof(Six))
        {
            W.AddProduct(ref c4, W.Broadcast(Entry<TA>(a0, a3, stride, 4, k)), panel);
            W.AddProduct(ref c5, W.Broadcast(Entry<TA>(a0, a3, stride, 5, k)), panel);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static float Entry<TA>(byte* a0, byte* a3, nint stride, int row, int k) => typeof(TA) == typeof(Transposed)
        ? *(float*)((k < 3 ? a0 : a3) + k % 3 * stride + row * sizeof(float))
        : *(float*)((row < 3 ? a0 : a3) + row % 3 * stride + k * sizeof(float));
}
