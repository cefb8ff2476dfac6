using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// A small fixed matrix, applied to rows of channels: to[i][c] = Σ_j M[i, j] · from[j][c]. Whole vectors are read and
/// written.
/// </summary>
internal interface ILineTransform
{
    static abstract int Inputs { get; }

    static abstract int Outputs { get; }

    static abstract void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
        where TFrom : struct, IRows
        where TTo : struct, IRows;
}

/// <summary>
/// Winograd's F(4, 3): four outputs of a three-tap filter g on six inputs d are Aᵀ((G g) ⊙ (Bᵀ d))
/// (Lavin and Gray, 2016). The interpolation points are 0, 1, −1, 2, −1/2 and ∞, which round less than the usual ±2.
/// </summary>
internal static unsafe class Winograd<V>
    where V : struct, ISimd<V>
{
    /// <summary>
    /// The channels that are transformed at a time, so that a window's 36 rows stay in the first cache.
    /// </summary>
    private const int Block = 64;

    private const int BetweenStride = Block + Arena.Line;

    /// <summary>
    /// Transforms a window of rows along both axes, or along its one row where it is not <paramref name="square"/>.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Apply<T, TFrom, TTo>(TFrom from, TTo to, int channels, bool square)
        where T : struct, ILineTransform
        where TFrom : struct, IRows
        where TTo : struct, IRows
    {
        if (!square)
        {
            ApplyToLine<T, TFrom, TTo>(from, to, channels);
            return;
        }

        Unsafe.SkipInit(out Between memory);
        float* between = Arena.AlignToLine(&memory);
        for (nint first = 0; first < channels; first += Block)
        {
            nint count = Math.Min(Block, channels - first);
            for (nint x = 0; x < T.Inputs; x++)
            {
                var inputs = new Line<TFrom>(from, x, step: T.Inputs, T.Inputs, first);
                T.Apply(inputs, new Column(between + x * BetweenStride), count);
            }
            for (nint y = 0; y < T.Outputs; y++)
            {
                var outputs = new Line<TTo>(to, y * T.Outputs, step: 1, T.Outputs, first);
                T.Apply(new Row(between + y * 6 * BetweenStride), outputs, count);
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void ApplyToLine<T, TFrom, TTo>(TFrom from, TTo to, int channels)
        where T : struct, ILineTransform
        where TFrom : struct, IRows
        where TTo : struct, IRows =>
        T.Apply(new Line<TFrom>(from, 0, 1, T.Inputs, 0), new Line<TTo>(to, 0, 1, T.Outputs, 0), channels);

    [MethodImpl(AggressiveInlining)]
    private static V Fma(float a, V b, V c) => V.Fma(V.Broadcast(a), b, c);

    // The 6 × 6 rows between the transforms along the two axes, with room to align them.
    private struct Between
    {
        public fixed float Values[36 * BetweenStride + Arena.Line];
    }

    private readonly struct Row(float* first) : IRows
    {
        public float* this[nint i] { [MethodImpl(AggressiveInlining)] get => first + i * BetweenStride; }
    }

    private readonly struct Column(float* first) : IRows
    {
        public float* this[nint i] { [MethodImpl(AggressiveInlining)] get => first + i * 6 * BetweenStride; }
    }

    // Up to six of a window's rows, looked up once so that they stay in registers.
    [method: MethodImpl(AggressiveInlining)]
    private readonly struct Line<TRows>(TRows rows, nint first, nint step, int count, nint offset) : IRows
        where TRows : struct, IRows
    {
        private readonly float* p0 = rows[first] + offset;
        private readonly float* p1 = rows[first + step] + offset;
        private readonly float* p2 = rows[first + 2 * step] + offset;
        private readonly float* p3 = count > 3 ? rows[first + 3 * step] + offset : null;
        private readonly float* p4 = count > 4 ? rows[first + 4 * step] + offset : null;
        private readonly float* p5 = count > 5 ? rows[first + 5 * step] + offset : null;

        public float* this[nint i]
        {
            [MethodImpl(AggressiveInlining)]
            get => i switch
            {
                0 => p0,
                1 => p1,
                2 => p2,
                3 => p3,
                4 => p4,
                _ => p5,
            };
        }
    }

    /// <summary>Bᵀ.</summary>
    public readonly struct Input : ILineTransform
    {
        public static int Inputs => 6;

        public static int Outputs => 6;

        [MethodImpl(AggressiveInlining)]
        public static void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
            where TFrom : struct, IRows
            where TTo : struct, IRows
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V d1 = V.Load(from[1] + c), d2 = V.Load(from[2] + c);
                V d3 = V.Load(from[3] + c), d4 = V.Load(from[4] + c);
                V odd = d3 - d1, even = d4 - d2;
                V.Store(Fma(-1.5f, odd, even + (V.Load(from[0] + c) - d2)), to[0] + c);
                V.Store(Fma(-0.5f, d3, Fma(-2.5f, d2, d4 - d1)), to[1] + c);
                V.Store(Fma(-2.5f, d3, Fma(0.5f, d2, d4 + d1)), to[2] + c);
                V.Store(Fma(0.5f, odd, even), to[3] + c);
                V.Store(Fma(-2, odd, even), to[4] + c);
                V.Store(Fma(-1.5f, even, V.Load(from[5] + c) - d3 - odd), to[5] + c);
            }
        }
    }

    /// <summary>Aᵀ: output i is Σ point^i · m, and ∞ counts for the last alone.</summary>
    public readonly struct Output : ILineTransform
    {
        public static int Inputs => 6;

        public static int Outputs => 4;

        [MethodImpl(AggressiveInlining)]
        public static void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
            where TFrom : struct, IRows
            where TTo : struct, IRows
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V m1 = V.Load(from[1] + c), m2 = V.Load(from[2] + c);
                V m3 = V.Load(from[3] + c), m4 = V.Load(from[4] + c);
                V even = m1 + m2, odd = m1 - m2;
                V.Store(V.Load(from[0] + c) + even + (m3 + m4), to[0] + c);
                V.Store(Fma(-0.5f, m4, Fma(2, m3, odd)), to[1] + c);
                V.Store(Fma(0.25f, m4, Fma(4, m3, even)), to[2] + c);
                V.Store(Fma(-0.125f, m4, Fma(8, m3, odd + V.Load(from[5] + c))), to[3] + c);
            }
        }
    }

    /// <summary>A.</summary>
    public readonly struct OutputGradient : ILineTransform
    {
        public static int Inputs => 4;

        public static int Outputs => 6;

        [MethodImpl(AggressiveInlining)]
        public static void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
            where TFrom : struct, IRows
            where TTo : struct, IRows
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V y0 = V.Load(from[0] + c), y1 = V.Load(from[1] + c);
                V y2 = V.Load(from[2] + c), y3 = V.Load(from[3] + c);
                V even = y0 + y2, odd = y1 + y3;
                V.Store(y0, to[0] + c);
                V.Store(even + odd, to[1] + c);
                V.Store(even - odd, to[2] + c);
                V.Store(Fma(8, y3, Fma(4, y2, Fma(2, y1, y0))), to[3] + c);
                V.Store(Fma(-0.125f, y3, Fma(0.25f, y2, Fma(-0.5f, y1, y0))), to[4] + c);
                V.Store(y3, to[5] + c);
            }
        }
    }

    /// <summary>
    /// G: the filter's polynomial at each point, over the product of that point's distances to the others.
    /// </summary>
    public readonly struct Filter : ILineTransform
    {
        public static int Inputs => 3;

        public static int Outputs => 6;

        [MethodImpl(AggressiveInlining)]
        public static void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
            where TFrom : struct, IRows
            where TTo : struct, IRows
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V g0 = V.Load(from[0] + c), g1 = V.Load(from[1] + c), g2 = V.Load(from[2] + c);
                V ends = g0 + g2;
                V.Store(g0, to[0] + c);
                V.Store((ends + g1) * V.Broadcast(-1 / 3f), to[1] + c);
                V.Store((ends - g1) * V.Broadcast(1 / 3f), to[2] + c);
                V.Store(Fma(4, g2, Fma(2, g1, g0)) * V.Broadcast(1 / 15f), to[3] + c);
                V.Store(Fma(0.25f, g2, Fma(-0.5f, g1, g0)) * V.Broadcast(-16 / 15f), to[4] + c);
                V.Store(g2, to[5] + c);
            }
        }
    }

    /// <summary>Gᵀ.</summary>
    public readonly struct FilterGradient : ILineTransform
    {
        public static int Inputs => 6;

        public static int Outputs => 3;

        [MethodImpl(AggressiveInlining)]
        public static void Apply<TFrom, TTo>(TFrom from, TTo to, nint channels)
            where TFrom : struct, IRows
            where TTo : struct, IRows
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V u1 = V.Load(from[1] + c) * V.Broadcast(-1 / 3f);
                V u2 = V.Load(from[2] + c) * V.Broadcast(1 / 3f);
                V u3 = V.Load(from[3] + c) * V.Broadcast(1 / 15f);
                V u4 = V.Load(from[4] + c) * V.Broadcast(-16 / 15f);
                V.Store(V.Load(from[0] + c) + (u1 + u2) + (u3 + u4), to[0] + c);
                V.Store(Fma(-0.5f, u4, Fma(2, u3, u1 - u2)), to[1] + c);
                V.Store(Fma(0.25f, u4, Fma(4, u3, u1 + u2 + V.Load(from[5] + c))), to[2] + c);
            }
        }
    }
}
