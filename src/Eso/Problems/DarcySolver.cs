using static Eso.Problems.SolverVectors;

namespace Eso.Problems;

/// <summary>
/// Solves −∇·(a∇u) = f on the unit square with u = 0 on the border: five-point differences on size × size nodes,
/// a averaged onto the faces, and conjugate gradients preconditioned by multigrid.
/// An instance owns its buffers, so it serves one thread.
/// </summary>
internal sealed class DarcySolver
{
    /// <summary>The largest ‖f − A u‖ / ‖f‖ accepted.</summary>
    public const double Tolerance = 1e-6;

    private const int MaxIterations = 200;

    private readonly DarcyStencil _stencil;
    private readonly DarcyMultigrid _multigrid;
    private readonly double[] _residual, _direction, _work;

    public DarcySolver(int size)
    {
        _stencil = new DarcyStencil(size);
        _multigrid = new DarcyMultigrid(_stencil);
        _residual = new double[size * size];
        _direction = new double[size * size];
        _work = new double[size * size];
    }

    /// <summary>All arrays are [size, size]. Returns the number of iterations.</summary>
    public int Solve(double[] a, double[] f, double[] u)
    {
        SetCoefficient(a);
        Array.Clear(u);
        Array.Clear(_direction);
        var goal = Tolerance * ResetResidual(f, u);
        var previous = 1.0;
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            // The updated residual drifts from the true one by rounding, so the true one has the last word.
            if (Math.Sqrt(Dot(_residual, _residual)) <= goal && ResetResidual(f, u) <= goal)
                return iteration;
            _multigrid.Cycle(_residual, _work);
            var current = Dot(_residual, _work);
            AddScaled(_work, current / previous, _direction, _direction);
            _stencil.Apply(_direction, _work);
            var step = current / Dot(_direction, _work);
            AddScaled(u, step, _direction, u);
            AddScaled(_residual, -step, _work, _residual);
            previous = current;
        }
        throw new InvalidOperationException(
            $"The Darcy solver did not reach a residual of {Tolerance} in {MaxIterations} iterations.");
    }

    private void SetCoefficient(double[] a)
    {
        var n = _stencil.Size;
        var scale = 0.5 * (n - 1) * (n - 1); // the mean of two nodes, over h²
        for (var i = 0; i < n * (n - 1); i++)
        {
            _stencil.East[i] = scale * (a[i] + a[i + 1]);
            _stencil.North[i] = scale * (a[i] + a[i + n]);
        }
        _multigrid.Update();
    }

    // residual = f − A u; returns its norm.
    private double ResetResidual(double[] f, double[] u)
    {
        _stencil.Apply(u, _residual);
        AddScaled(f, -1, _residual, _residual);
        _stencil.ClearBorder(_residual);
        return Math.Sqrt(Dot(_residual, _residual));
    }
}
