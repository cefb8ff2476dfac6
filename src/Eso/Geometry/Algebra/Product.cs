using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>Matrix products in double precision, from register tiles of 4 rows by 2 vectors.</summary>
internal static unsafe class Product
{
    private const int MostDepth = 128;

    private static int Width => 2 * Vector<double>.Count;

    public static Dense Of(Dense a, Dense b)
    {
        var c = new Dense(a.Rows, b.Columns);
        Add(c, 1, a, b);
        return c;
    }

    /// <summary>Aᵀ B</summary>
    public static Dense OfTransposed(Dense a, Dense b)
    {
        var c = new Dense(a.Columns, b.Columns);
        AddTransposed(c, 1, a, b);
        return c;
    }

    /// <summary>C += scale · A B</summary>
    public static void Add(Dense c, double scale, Dense a, Dense b) => Run(c, scale, a, a.Stride, 1, b);

    /// <summary>C += scale · Aᵀ B</summary>
    public static void AddTransposed(Dense c, double scale, Dense a, Dense b) => Run(c, scale, a, 1, a.Stride, b);

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    private static void Run(Dense c, double scale, Dense a, int rowStep, int depthStep, Dense b)
    {
        double* packed = stackalloc double[MostDepth * Width];
        fixed (double* aValues = a.Values, bValues = b.Values, cValues = c.Values)
        {
            for (int first = 0; first < b.Rows; first += MostDepth)
            {
                int depth = Math.Min(MostDepth, b.Rows - first);
                for (int column = 0; column < c.Columns; column += Width)
                {
                    int width = Math.Min(Width, c.Columns - column);
                    double* panel = bValues + b.Offset + first * b.Stride + column;
                    if (b.Stride != Width || width != Width)
                    {
                        Pack(panel, b.Stride, depth, width, packed);
                        panel = packed;
                    }
                    double* left = aValues + a.Offset + first * depthStep;
                    double* target = cValues + c.Offset + column;
                    Tiles(left, rowStep, depthStep, depth, panel, scale, target, c.Stride, c.Rows, width);
                }
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Pack(double* b, int stride, int depth, int width, double* packed)
    {
        for (; depth > 0; depth--, b += stride, packed += Width)
        {
            if (width == Width)
            {
                Vector.Load(b).Store(packed);
                Vector.Load(b + Width / 2).Store(packed + Width / 2);
                continue;
            }
            for (int i = 0; i < Width; i++)
                packed[i] = i < width ? b[i] : 0;
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Tiles(
        double* a, nint rowStep, nint depthStep, int depth, double* panel, double scale,
        double* c, nint stride, int rows, int width)
    {
        for (; rows > 0; rows -= 4, a += 4 * rowStep, c += 4 * stride)
        {
            // A tile that overhangs the last row reads the first again, and does not store it.
            nint second = rows > 1 ? rowStep : 0;
            nint third = rows > 2 ? 2 * rowStep : 0;
            nint fourth = rows > 3 ? 3 * rowStep : 0;
            // The left and the right vector of each of the tile's rows.
            Vector<double> l0 = default, l1 = default, l2 = default, l3 = default;
            Vector<double> r0 = default, r1 = default, r2 = default, r3 = default;
            for (double* x = a, b = panel, end = panel + depth * Width; b != end; x += depthStep, b += Width)
            {
                Vector<double> left = Vector.Load(b), right = Vector.Load(b + Width / 2);
                Accumulate(ref l0, ref r0, new(*x), left, right);
                Accumulate(ref l1, ref r1, new(x[second]), left, right);
                Accumulate(ref l2, ref r2, new(x[third]), left, right);
                Accumulate(ref l3, ref r3, new(x[fourth]), left, right);
            }
            Store(c, scale * l0, scale * r0, width);
            if (rows > 1)
                Store(c + stride, scale * l1, scale * r1, width);
            if (rows > 2)
                Store(c + 2 * stride, scale * l2, scale * r2, width);
            if (rows > 3)
                Store(c + 3 * stride, scale * l3, scale * r3, width);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Accumulate(
        ref Vector<double> l, ref Vector<double> r, Vector<double> x, Vector<double> left, Vector<double> right)
    {
        l = Vector.MultiplyAddEstimate(x, left, l);
        r = Vector.MultiplyAddEstimate(x, right, r);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Store(double* c, Vector<double> left, Vector<double> right, int width)
    {
        if (width == Width)
        {
            (Vector.Load(c) + left).Store(c);
            (Vector.Load(c + Width / 2) + right).Store(c + Width / 2);
            return;
        }
        for (int i = 0; i < width; i++)
            c[i] += i < Width / 2 ? left[i] : right[i - Width / 2];
    }
}
