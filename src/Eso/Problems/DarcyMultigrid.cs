using static Eso.Problems.SolverVectors;

namespace Eso.Problems;

/// <summary>
/// One multigrid V-cycle: a symmetric, positive definite approximation of a stencil's inverse. Each coarser level joins
/// 2 × 2 interior nodes (fewer at an odd end), so any size coarsens, whatever its prime factors.
/// </summary>
internal sealed class DarcyMultigrid
{
    // Two Jacobi sweeps, weighted by the reciprocal Chebyshev roots on [1/2, 2]:
    // the rough part of the spectrum of D⁻¹A.
    private const double FirstWeight = 0.5617, SecondWeight = 1.3895;

    private readonly DarcyStencil _stencil;
    private readonly DarcyMultigrid? _coarser;

    // [size]: where this level's nodes lie along an axis, in spacings of the finest level.
    private readonly double[] _positions;
    private readonly double[] _inverseDiagonal, _product;
    private readonly double[] _coarseSource = [], _coarseSolution = [];

    public DarcyMultigrid(DarcyStencil stencil)
        : this(stencil, [.. Enumerable.Range(0, stencil.Size).Select(i => (double)i)])
    {
    }

    private DarcyMultigrid(DarcyStencil stencil, double[] positions)
    {
        var n = stencil.Size;
        _stencil = stencil;
        _positions = positions;
        _inverseDiagonal = new double[n * n];
        _product = new double[n * n];
        if (n <= 3)
            return;

        // The border stays, and each pair of inner nodes becomes one between them.
        var innerCentres = positions[1..^1].Chunk(2).Select(pair => pair.Average());
        double[] centres = [positions[0], .. innerCentres, positions[^1]];
        var m = centres.Length;
        _coarser = new DarcyMultigrid(new DarcyStencil(m), centres);
        _coarseSource = new double[m * m];
        _coarseSolution = new double[m * m];
    }

    /// <summary>Follows a change of the stencil's conductances.</summary>
    public void Update()
    {
        var n = _stencil.Size;
        for (var y = 1; y < n - 1; y++)
            for (var x = 1; x < n - 1; x++)
                _inverseDiagonal[y * n + x] = 1 / _stencil.Diagonal(y * n + x);
        if (_coarser is null)
            return;

        // A coarse face conducts as the fine faces that it covers, side by side, over a longer distance.
        var coarse = _coarser._stencil;
        Array.Clear(coarse.East);
        Array.Clear(coarse.North);
        for (var face = 0; face < coarse.Size - 1; face++)
        {
            var fine = Math.Min(2 * face, n - 2);
            var fineDistance = _positions[fine + 1] - _positions[fine];
            var coarseDistance = _coarser._positions[face + 1] - _coarser._positions[face];
            var ratio = fineDistance / coarseDistance;
            for (var i = 1; i < n - 1; i++)
            {
                coarse.East[Parent(i) * coarse.Size + face] += ratio * _stencil.East[i * n + fine];
                coarse.North[face * coarse.Size + Parent(i)] += ratio * _stencil.North[fine * n + i];
            }
        }
        _coarser.Update();
    }

    /// <summary>u ≈ A⁻¹ source.</summary>
    public void Cycle(double[] source, double[] u)
    {
        // From u = 0, A u is u itself. The coarsest level has one unknown, which a plain sweep solves.
        Array.Clear(u);
        Relax(u, _coarser is null ? 1 : FirstWeight, _inverseDiagonal, source, product: u);
        if (_coarser is null)
            return;
        Smooth(source, u, SecondWeight);

        // Sum the residual onto the coarser level, solve there, and add each parent's correction to its nodes.
        int n = _stencil.Size, m = _coarser._stencil.Size;
        _stencil.Apply(u, _product);
        Array.Clear(_coarseSource);
        for (var y = 1; y < n - 1; y++)
        {
            ReadOnlySpan<double> wanted = source.AsSpan(y * n, n), found = _product.AsSpan(y * n, n);
            var parents = _coarseSource.AsSpan(Parent(y) * m, m);
            for (var x = 1; x < n - 1; x += 2) // an odd end pairs with the border, which is zero
                parents[Parent(x)] += wanted[x] - found[x] + (wanted[x + 1] - found[x + 1]);
        }
        _coarser.Cycle(_coarseSource, _coarseSolution);
        for (var y = 1; y < n - 1; y++)
        {
            var row = u.AsSpan(y * n, n - 1);
            var parents = _coarseSolution.AsSpan(Parent(y) * m, m);
            for (var x = 1; x < row.Length; x++)
                row[x] += parents[Parent(x)];
        }

        Smooth(source, u, SecondWeight);
        Smooth(source, u, FirstWeight);
    }

    private static int Parent(int index) => (index + 1) >> 1;

    private void Smooth(double[] source, double[] u, double weight)
    {
        _stencil.Apply(u, _product);
        Relax(u, weight, _inverseDiagonal, source, _product);
    }
}
