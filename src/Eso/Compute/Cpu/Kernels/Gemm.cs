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
    public static void Multiply(Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null) =>
        Run<Gemm.AsStored>(new Gemm.Operands(a, a.Columns, b, c, start, ahead));

    /// <summary>C = start + Aᵀ B.</summary>
    public static void MultiplyTransposed(
        Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null) =>
        Run<Gemm.Transposed>(new Gemm.Operands(a, a.Rows, b, c, start, ahead));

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

    public readonly struct Operands(Matrix a, int depth, Matrix b, Matrix c, Matrix start, Lookahead* ahead)
    {
        public readonly nint Depth = depth;
        public readonly Matrix A = a, B = b, C = c, Start = start;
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

    // The widest tile reaches the JIT's limit on inlining, so a helper called from here may stay a call.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static int Tiles<W, TA, TRows>(in Operands operands, int column, int row, int tiles)
        where W : struct, ILanes<W>
        where TA : struct
        where TRows : struct
    {
        // Strides in bytes, so that the entries of A are scaled offsets from two pointers.
        nint aStride = operands.A.Stride * sizeof(float), bStride = operands.B.Stride * sizeof(float);
        nint aStep = typeof(TA) == typeof(Transposed) ? aStride : sizeof(float);
        // While a deep panel of B is in use, each tile asks for its share of the next one.
        float* nextPanel = operands.B.Data + column + W.Count;
        nint unasked = 0;
        if (Sse.IsSupported && operands.Depth >= DeepPanel && column + W.Count < operands.C.Columns)
            unasked = operands.Depth;
        nint perTile = unasked > 0 ? (int)unasked / tiles + 1 : 0;
        for (; tiles > 0; tiles--)
        {
            for (nint i = Math.Min(perTile, unasked); i > 0; i--)
            {
                Sse.Prefetch0(nextPanel);
                nextPanel += operands.B.Stride;
                unasked--;
            }

            W c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, c5 = default;
            if (operands.Start.Exists)
            {
                float* start = operands.Start.Row(row) + column;
                nint next = operands.Start.Stride;
                c0 = W.Load(start);
                if (typeof(TRows) != typeof(One))
                    (c1, c2, c3) = (W.Load(start + next), W.Load(start + 2 * next), W.Load(start + 3 * next));
                if (typeof(TRows) == typeof(Six))
                    (c4, c5) = (W.Load(start + 4 * next), W.Load(start + 5 * next));
            }

            byte* a0 = (byte*)(typeof(TA) == typeof(Transposed) ? operands.A.Data + row : operands.A.Row(row));
            byte* a3 = a0 + 3 * aStride;
            byte* b = (byte*)(operands.B.Data + column);
            // Four steps at a time: a core that is shared with another thread runs out of issue slots before it does of
            // multipliers.
            byte* end = b + (operands.Depth & -4) * bStride;
            if (b != end)
            {
                // Two lines are fetched for every four steps.
                var (wanted, gap) = operands.Ahead == null ? ((nint)b, 0) : operands.Ahead->Take(operands.Depth >> 1);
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
            for (nint left = operands.Depth & 3; left > 0; left--, b += bStride, a0 += aStep, a3 += aStep)
                AddRow<W, TA, TRows>(a0, a3, aStride, 0, b, ref c0, ref c1, ref c2, ref c3, ref c4, ref c5);

            float* c = operands.C.Row(row) + column;
            nint stride = operands.C.Stride;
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

            if (typeof(TRows) == typeof(Six))
                row += 6;
            else
                row += typeof(TRows) == typeof(Four) ? 4 : 1;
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
