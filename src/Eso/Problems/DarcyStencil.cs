using System.Numerics;
using static Eso.Problems.SolverVectors;

namespace Eso.Problems;

/// <summary>
/// The five-point operator (A u)_i = Σ c_ij (u_i − u_j) over the four neighbours j of node i,
/// with a conductance c on each face. Arrays are [size, size], border included; u and A u are zero there.
/// </summary>
internal sealed class DarcyStencil(int size)
{
    public int Size => size;

    /// <summary>The conductance between nodes i and i + 1.</summary>
    public double[] East { get; } = new double[size * size];

    /// <summary>The conductance between nodes i and i + size.</summary>
    public double[] North { get; } = new double[size * size];

    public double Diagonal(int i) => East[i] + East[i - 1] + North[i] + North[i - size];

    public void Apply(double[] u, double[] result)
    {
        double[] east = East, north = North;
        // All rows but the first and the last; the border's columns are cleared afterwards.
        var n = size;
        var end = n * (n - 1);
        var i = n;
        for (; i + Vector<double>.Count <= end; i += Vector<double>.Count)
        {
            var centre = At(u, i);
            var alongX = At(east, i) * (centre - At(u, i + 1)) + At(east, i - 1) * (centre - At(u, i - 1));
            var alongY = At(north, i) * (centre - At(u, i + n)) + At(north, i - n) * (centre - At(u, i - n));
            (alongX + alongY).CopyTo(result, i);
        }
        for (; i < end; i++)
        {
            var alongX = east[i] * (u[i] - u[i + 1]) + east[i - 1] * (u[i] - u[i - 1]);
            var alongY = north[i] * (u[i] - u[i + n]) + north[i - n] * (u[i] - u[i - n]);
            result[i] = alongX + alongY;
        }
        ClearBorder(result);
    }

    public void ClearBorder(double[] values)
    {
        for (var i = 0; i < size; i++)
        {
            values[i] = 0;
            values[(size - 1) * size + i] = 0;
            values[i * size] = 0;
            values[i * size + size - 1] = 0;
        }
    }
}
