using System.Runtime.CompilerServices;
using CSparse.Double;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>Ascending eigenvalues [K], and their eigenvectors [N, K].</summary>
internal sealed record Eigenpairs(double[] Values, Dense Vectors);

/// <summary>
/// The lowest M-orthonormal solutions of S x = λ M x on a connected part, with none missed and each one checked.
/// </summary>
internal static class Eigensolver
{
    /// <summary>The vectors in a Lanczos block, at first and at most.</summary>
    private const int FirstWidth = 8, MostWidth = 1024;

    /// <summary>Up to this many nodes, the dense solver may step in for any number of modes.</summary>
    private const int MostDense = 4000;

    /// <summary>Above this many nodes, memory is collected between the stages.</summary>
    private const int Large = 30_000;

    /// <summary>The relative residuals that stop Lanczos, and that pass the check.</summary>
    private const double Converged = 1e-9, Accepted = 1e-6;

    /// <summary>The largest relative gap within a repeated eigenvalue.</summary>
    private const double Repeated = 1e-8;

    /// <summary>
    /// Where, between two eigenvalues, those below are counted. It is not a half: a round value could be an eigenvalue
    /// of a piece of a regular mesh, and give a zero pivot.
    /// </summary>
    private const double PlaceInGap = 0.4142;

    /// <summary>
    /// At least <paramref name="count"/> pairs: all copies of the last eigenvalue are included. Null if a check fails.
    /// </summary>
    public static Eigenpairs? Lowest(Pencil pencil, int count, Workers workers)
    {
        var pairs = count == 1 ? new Eigenpairs([0], new Dense(pencil.Size, 1)) : Search(pencil, count, workers);
        if (pairs is null)
            return null;
        // The first pair is known exactly.
        pairs.Values[0] = 0;
        double constant = 1 / Math.Sqrt(pencil.Mass.Values.Sum());
        for (int row = 0; row < pencil.Size; row++)
            pairs.Vectors[row, 0] = constant;
        return count == 1 || ResidualsAreSmall(pencil, pairs) ? pairs : null;
    }

    /// <summary>The index after the last copy of values[member].</summary>
    public static int EndOfCluster(double[] values, int member)
    {
        int end = member + 1;
        while (end < values.Length && values[end] - values[end - 1] <= Repeated * Math.Abs(values[end]))
            end++;
        return end;
    }

    // A block of w vectors is sure of only w copies of an eigenvalue.
    // So they are counted, and the block grows if any are missing.
    private static Eigenpairs? Search(Pencil pencil, int count, Workers workers)
    {
        for (int width = FirstWidth; width <= MostWidth && 3 * count + 10 * width < pencil.Size; width *= 2)
        {
            var found = Iterate(pencil, count, width, workers);
            if (found is null)
                continue;
            var (pairs, gap) = found.Value;
            ReleaseIfLarge(pencil);
            int below = SparseFactor.EigenvaluesBelow(gap, pencil, workers);
            ReleaseIfLarge(pencil);
            if (below == pairs.Values.Length)
                return pairs;
        }
        return pencil.Size <= Math.Max(MostDense, 8 * count) ? Directly(pencil, count) : null;
    }

    // Each stage leaves hundreds of megabytes behind, and the collector would let the stages add up.
    private static void ReleaseIfLarge(Pencil pencil)
    {
        if (pencil.Size > Large)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>
    /// The pairs, and a value between the last of them and the next eigenvalue. Null if the space grows too large.
    /// </summary>
    private static (Eigenpairs Pairs, double Gap)? Iterate(Pencil pencil, int count, int width, Workers workers)
    {
        var lanczos = new BlockLanczos(pencil, width, workers);
        ReleaseIfLarge(pencil);
        // The space is examined at a first guess of the size that it needs, and grows by what is still missing.
        int most = Math.Min(pencil.Size - 2 * width, 10 * count + 100 * width);
        int size = 5 * count / 2 + 8 * width;
        while (lanczos.Size < most)
        {
            while (lanczos.Size < Math.Min(size, most))
                lanczos.Step();
            var (thetas, residuals) = lanczos.Estimate();
            double[] values = Array.ConvertAll(thetas, theta => 1 / theta - pencil.Shift);
            int end = EndOfCluster(values, count - 1);
            int converged = residuals.TakeWhile(residual => residual <= Converged).Count();
            if (converged > end)
            {
                double gap = double.Lerp(values[end - 1], values[end], PlaceInGap);
                return (new Eigenpairs(values[..end], lanczos.Vectors(end)), gap);
            }
            int missing = end + 1 - converged;
            size = lanczos.Size + Math.Max(2 * width, 3 * missing / 2);
        }
        return null;
    }

    // With W (S + σM) Wᵀ = I, an eigenpair (θ, y) of W M Wᵀ gives λ = 1/θ − σ and x = Wᵀ y / √θ.
    private static Eigenpairs Directly(Pencil pencil, int count)
    {
        Dense shifted = new(pencil.Size, pencil.Size), weighted = new(pencil.Size, pencil.Size);
        SparseMatrix s = pencil.Stiffness, m = pencil.Mass;
        for (int row = 0; row < pencil.Size; row++)
        {
            for (int entry = s.ColumnPointers[row]; entry < s.ColumnPointers[row + 1]; entry++)
                shifted[row, s.RowIndices[entry]] = s.Values[entry] + pencil.Shift * m.Values[entry];
        }
        var w = shifted.InverseFactor().W;
        Pencil.Multiply(m, w.Transposed(), weighted);
        var (thetas, rows) = SymmetricEigen.Of(Product.Of(w, weighted));
        double[] values = Array.ConvertAll(thetas, theta => 1 / theta - pencil.Shift);
        int end = EndOfCluster(values, count - 1);
        for (int k = 0; k < end; k++)
            Dense.Scale(rows.Row(k), 1 / Math.Sqrt(thetas[k]));
        return new Eigenpairs(values[..end], Product.Of(rows.RowRange(0, end), w).Transposed());
    }

    /// <summary>|S x − λ M x| against the size of the terms that cancel in it, |diag(S) x| and |λ M x|.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static bool ResidualsAreSmall(Pencil pencil, Eigenpairs pairs)
    {
        int count = pairs.Values.Length;
        Dense sx = new(1, count), mx = new(1, count);
        double[] errors = new double[count], sizes = new double[count];
        for (int row = 0; row < pencil.Size; row++)
        {
            Pencil.Multiply(pencil.Stiffness, pairs.Vectors, sx, row);
            Pencil.Multiply(pencil.Mass, pairs.Vectors, mx, row);
            double diagonal = pencil.Stiffness.Values[FiniteElements.Entry(pencil.Stiffness, row, row)];
            for (int k = 0; k < count; k++)
            {
                double left = diagonal * pairs.Vectors[row, k];
                double right = pairs.Values[k] * mx[0, k];
                double error = sx[0, k] - right;
                errors[k] += error * error;
                sizes[k] += left * left + right * right;
            }
        }
        bool IsSmall(int k) => errors[k] <= Accepted * Accepted * sizes[k] && double.IsFinite(sizes[k]);
        return Enumerable.Range(0, count).All(IsSmall);
    }
}
