using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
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
    public static void Multiply(Matrix a, Matrix b, Matrix c, Matrix start = default) =>
        Run(new Gemm.Operands(a.Data, a.Stride, 1, a.Columns, b, c, start));

    /// <summary>C = start + Aᵀ B.</summary>
    public static void MultiplyTransposed(Matrix a, Matrix b, Matrix c, Matrix start = default) =>
        Run(new Gemm.Operands(a.Data, 1, a.Stride, a.Rows, b, c, start));

    [MethodImpl(AggressiveOptimization)]
    private static void Run(in Gemm.Operands operands)
    {
        int column = 0;
        // AVX-512 and Arm have 32 registers, which hold 6 × 4 sums; the others have 16.
        if (V.Count == 16 || AdvSimd.Arm64.IsSupported)
            Gemm.Panels<Twice<Twice<V>>>(operands, ref column);
        Gemm.Panels<Twice<V>>(operands, ref column);
        Gemm.Panels<V>(operands, ref column);
        if (V.Count > 8)
            Gemm.Panels<Simd256>(operands, ref column);
        if (V.Count > 4)
            Gemm.Panels<Simd128>(operands, ref column);
        Gemm.Panels<OneLane>(operands, ref column);
    }
}

internal static unsafe class Gemm
{
    public readonly struct Operands(float* a, nint rowStride, nint depthStride, int depth, Matrix b, Matrix c, Matrix start)
    {
        public readonly float* A = a;
        public readonly nint RowStride = rowStride, DepthStride = depthStride, Depth = depth;
        public readonly Matrix B = b, C = c, Start = start;
    }

    [MethodImpl(AggressiveInlining)]
    public static void Panels<W>(in Operands operands, ref int column)
        where W : struct, ILanes<W>
    {
        for (; column + W.Count <= operands.C.Columns; column += W.Count)
        {
            int rows = operands.C.Rows, row = 0;
            // Two tiles of 4 rows keep the pipelines fuller than one of 6 and one of 2.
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
        where TRows : struct, IRows
    {
        for (; tiles > 0; tiles--, row += TRows.Count)
        {
            W c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, c5 = default;
            if (operands.Start.Exists)
            {
                float* start = operands.Start.Row(row) + column;
                nint next = operands.Start.Stride;
                c0 = W.Load(start);
                if (TRows.Count >= 4)
                    (c1, c2, c3) = (W.Load(start + next), W.Load(start + 2 * next), W.Load(start + 3 * next));
                if (TRows.Count == 6)
                    (c4, c5) = (W.Load(start + 4 * next), W.Load(start + 5 * next));
            }

            // Byte strides, so that the six rows of A are two pointers and scaled offsets.
            nint aRow = operands.RowStride * sizeof(float), aStep = operands.DepthStride * sizeof(float);
            nint bStep = operands.B.Stride * sizeof(float);
            byte* a0 = (byte*)operands.A + row * aRow, a3 = a0 + 3 * aRow, b = (byte*)(operands.B.Data + column);
            for (nint k = operands.Depth; k > 0; k--, a0 += aStep, a3 += aStep, b += bStep)
            {
                W panel = W.Load((float*)b);
                c0 = W.Fma(W.Broadcast(*(float*)a0), panel, c0);
                if (TRows.Count >= 4)
                {
                    c1 = W.Fma(W.Broadcast(*(float*)(a0 + aRow)), panel, c1);
                    c2 = W.Fma(W.Broadcast(*(float*)(a0 + 2 * aRow)), panel, c2);
                    c3 = W.Fma(W.Broadcast(*(float*)a3), panel, c3);
                }
                if (TRows.Count == 6)
                {
                    c4 = W.Fma(W.Broadcast(*(float*)(a3 + aRow)), panel, c4);
                    c5 = W.Fma(W.Broadcast(*(float*)(a3 + 2 * aRow)), panel, c5);
                }
            }

            float* c = operands.C.Row(row) + column;
            nint stride = operands.C.Stride;
            W.Store(c0, c);
            if (TRows.Count >= 4)
            {
                W.Store(c1, c + stride);
                W.Store(c2, c + 2 * stride);
                W.Store(c3, c + 3 * stride);
            }
            if (TRows.Count == 6)
            {
                W.Store(c4, c + 4 * stride);
                W.Store(c5, c + 5 * stride);
            }
        }
        return row;
    }

    private interface IRows
    {
        static abstract int Count { get; }
    }

    private readonly struct Six : IRows
    {
        public static int Count => 6;
    }

    private readonly struct Four : IRows
    {
        public static int Count => 4;
    }

    private readonly struct One : IRows
    {
        public static int Count => 1;
    }
}
