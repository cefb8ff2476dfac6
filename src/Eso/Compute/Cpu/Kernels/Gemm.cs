using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// C = start + A B, from register tiles of 6 rows. A is read by broadcasts, so its transpose is only a change of strides.
/// Nothing is packed: callers pass cache-sized operands whose strides spread over the cache's sets (see <see cref="Arena.StrideFor"/>).
/// </summary>
internal static unsafe class Gemm<V>
    where V : struct, ISimd<V>
{
    /// <param name="start">Absent for zero; a bias with stride 0; C itself to add to it; or any matrix of C's shape.</param>
    public static void Multiply(Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null) =>
        Run(new Gemm.Operands(a.Data, a.Stride, 1, a.Columns, b, c, start, ahead));

    /// <summary>C = start + Aᵀ B.</summary>
    public static void MultiplyTransposed(Matrix a, Matrix b, Matrix c, Matrix start = default, Lookahead* ahead = null) =>
        Run(new Gemm.Operands(a.Data, 1, a.Stride, a.Rows, b, c, start, ahead));

    [MethodImpl(AggressiveOptimization)]
    private static void Run(in Gemm.Operands operands)
    {
        int column = 0;
        // AVX-512 and Arm have 32 registers, which hold 6 × 4 sums; the others have 16.
        if (V.Count == 16 || AdvSimd.Arm64.IsSupported)
            Gemm.Panels<Twice<Twice<V>>>(operands, ref column);
        Gemm.Panels<Twice<V>>(operands, ref column);
        if (column == operands.C.Columns)
            return;
        Gemm.Panels<V>(operands, ref column);
        if (V.Count > 8)
            Gemm.Panels<Simd256>(operands, ref column);
        if (V.Count > 4)
            Gemm.Panels<Simd128>(operands, ref column);
        Gemm.Panels<OneLane>(operands, ref column);
    }
}

/// <summary>The tiles. W is a tile's row, and TRows its height; the compiler folds both away.</summary>
internal static unsafe class Gemm
{
    /// <summary>The depth between two requests to the lookahead.</summary>
    private const int Stretch = 16;

    private readonly struct Six;

    private readonly struct Four;

    private readonly struct One;

    public readonly struct Operands(float* a, nint rowStride, nint depthStride, int depth, Matrix b, Matrix c, Matrix start, Lookahead* ahead)
    {
        public readonly float* A = a;
        public readonly nint RowStride = rowStride, DepthStride = depthStride, Depth = depth;
        public readonly Matrix B = b, C = c, Start = start;
        public readonly Lookahead* Ahead = ahead;
    }

    [MethodImpl(AggressiveInlining)]
    public static void Panels<W>(in Operands operands, ref int column)
        where W : struct, ILanes<W>
    {
        for (; column + W.Count <= operands.C.Columns; column += W.Count)
        {
            int rows = operands.C.Rows, row = 0;
            // Two tiles of 4 rows keep the pipelines fuller than one of 6 and two of 1.
            int sixes = rows / 6 - (rows > 6 && rows % 6 is 2 or 3 ? 1 : 0);
            if (sixes > 0)
                row = Tiles<W, Six>(operands, column, row, sixes);
            if (rows - row >= 4)
                row = Tiles<W, Four>(operands, column, row, (rows - row) / 4);
            if (row < rows)
                Tiles<W, One>(operands, column, row, rows - row);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static int Tiles<W, TRows>(in Operands operands, int column, int row, int tiles)
        where W : struct, ILanes<W>
        where TRows : struct
    {
        // Strides in bytes, so that the rows of A are two pointers and scaled offsets.
        nint aRow = operands.RowStride * sizeof(float), aStep = operands.DepthStride * sizeof(float);
        nint bStep = operands.B.Stride * sizeof(float);
        // While a deep panel of B is in use, each tile asks for its share of the next one.
        float* nextPanel = operands.B.Data + column + W.Count;
        nint unasked = Sse.IsSupported && operands.Depth >= 64 && column + W.Count < operands.C.Columns ? operands.Depth : 0;
        nint perTile = unasked > 0 ? (int)unasked / tiles + 1 : 0;
        for (; tiles > 0; tiles--, row += typeof(TRows) == typeof(Six) ? 6 : typeof(TRows) == typeof(Four) ? 4 : 1)
        {
            for (nint i = Math.Min(perTile, unasked); i > 0; i--, unasked--, nextPanel += operands.B.Stride)
                Sse.Prefetch0(nextPanel);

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

            byte* a0 = (byte*)operands.A + row * aRow, a3 = a0 + 3 * aRow, b = (byte*)(operands.B.Data + column);
            for (nint left = operands.Depth; left > 0; left -= Stretch)
            {
                if (operands.Ahead != null)
                    operands.Ahead->Advance();
                byte* end = b + Math.Min(left, Stretch) * bStep;
                do
                {
                    W panel = W.Load((float*)b);
                    W.AddProduct(ref c0, W.Broadcast(*(float*)a0), panel);
                    if (typeof(TRows) != typeof(One))
                    {
                        W.AddProduct(ref c1, W.Broadcast(*(float*)(a0 + aRow)), panel);
                        W.AddProduct(ref c2, W.Broadcast(*(float*)(a0 + 2 * aRow)), panel);
                        W.AddProduct(ref c3, W.Broadcast(*(float*)a3), panel);
                    }
                    if (typeof(TRows) == typeof(Six))
                    {
                        W.AddProduct(ref c4, W.Broadcast(*(float*)(a3 + aRow)), panel);
                        W.AddProduct(ref c5, W.Broadcast(*(float*)(a3 + 2 * aRow)), panel);
                    }
                    a0 += aStep;
                    a3 += aStep;
                    b += bStep;
                }
                while (b != end);
            }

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
        }
        return row;
    }
}
