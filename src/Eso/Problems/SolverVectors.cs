using System.Numerics;
using System.Runtime.CompilerServices;

namespace Eso.Problems;

/// <summary>
/// The vector steps of iterative solvers, on arrays of one length. TensorPrimitives writes long results past the cache,
/// from where the next step must fetch them again, and it does not promise an order of summation.
/// </summary>
internal static class SolverVectors
{
    public static double Dot(double[] x, double[] y)
    {
        var sums = Vector<double>.Zero;
        var i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
            sums += At(x, i) * At(y, i);
        var sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>result = x + factor y</summary>
    public static void AddScaled(double[] x, double factor, double[] y, double[] result)
    {
        var i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
            (At(x, i) + factor * At(y, i)).CopyTo(result, i);
        for (; i < x.Length; i++)
            result[i] = x[i] + factor * y[i];
    }

    /// <summary>A Jacobi sweep: u += weight D⁻¹ (source − product), where product is A u.</summary>
    public static void Relax(double[] u, double weight, double[] inverseDiagonal, double[] source, double[] product)
    {
        var i = 0;
        for (; i <= u.Length - Vector<double>.Count; i += Vector<double>.Count)
            (At(u, i) + weight * At(inverseDiagonal, i) * (At(source, i) - At(product, i))).CopyTo(u, i);
        for (; i < u.Length; i++)
            u[i] += weight * inverseDiagonal[i] * (source[i] - product[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> At(double[] values, int index) => new(values, index);
}
