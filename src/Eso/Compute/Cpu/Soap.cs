using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu;

/// <summary>The turning of one tensor's gradient into the basis that Adam works in, and of Adam's step back.</summary>
internal abstract class Soap
{
    /// <summary>The floats that any call needs to work in.</summary>
    public abstract int WorkLength { get; }

    public abstract IEnumerable<float> Bases { get; }

    public abstract IEnumerable<float> Covariances { get; }

    public static Soap For(Parameter parameter, int vectorBits) => vectorBits switch
    {
        512 => new Soap<Simd512>(parameter),
        256 => new Soap<Simd256>(parameter),
        _ => new Soap<Simd128>(parameter),
    };

    /// <summary>In place. Updates the covariances: C ← β C + (1 − β) · scale² · GᵀG.</summary>
    public abstract void Into(Span<float> gradient, float beta, float scale, Span<float> work);

    public abstract void Back(Span<float> step, Span<float> work);

    /// <summary>Moves the bases towards the covariances' eigenvectors, and Adam's moments with them.</summary>
    public abstract void Refresh(Span<float> mean, Span<float> square, Span<float> work);

    /// <summary>Takes its matrices from the front of each span, and returns how many floats that was.</summary>
    public abstract int Restore(ReadOnlySpan<float> savedBases, ReadOnlySpan<float> savedCovariances);
}

/// <summary>
/// SOAP (Vyas et al., 2024): Adam in the eigenbases Q of the gradient's covariance along each axis of a tensor.
/// Covariances and moments are kept in the turned basis, where a covariance is nearly diagonal, and one step of
/// orthogonal iteration gives the further turn U. Turning X [n, rest] as Xᵀ Q moves that axis to the end, so all axes
/// in turn restore their order.
/// </summary>
internal sealed unsafe class Soap<V> : Soap
    where V : struct, ISimd<V>
{
    // The ε of C + εI, as a share of C's largest diagonal entry.
    private const double Ridge = 1e-5;

    // Smaller entries of a turn are taken as zero.
    private const double Negligible = 1e-9;

    // The floats that a product may read or write past a matrix's end.
    private const int Slack = 32;

    private readonly int[] axes;
    private readonly int length, longest;
    private readonly float[][] bases, inverses, covariances;
    private readonly double[] rows;
    private readonly int[] order;
    private readonly float[] keys;

    public Soap(Parameter parameter)
    {
        axes = AdamStep.SoapAxes(parameter);
        length = parameter.Length;
        longest = axes.Max();
        bases = Array.ConvertAll(axes, Identity);
        inverses = Array.ConvertAll(axes, Identity);
        covariances = Array.ConvertAll(axes, n => new float[n * n]);
        rows = new double[longest * longest];
        order = new int[longest];
        keys = new float[longest];
    }

    public override int WorkLength => length + 2 * longest * longest + 2 * Slack;

    public override IEnumerable<float> Bases => bases.SelectMany(matrix => matrix[..^Slack]);

    public override IEnumerable<float> Covariances => covariances.SelectMany(matrix => matrix);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Into(Span<float> gradient, float beta, float scale, Span<float> work)
    {
        for (int axis = 0; axis < axes.Length; axis++)
        {
            int n = axes[axis];
            Turn(gradient, bases[axis], n, work);
            AddCovariance(work, covariances[axis], n, beta, (1 - beta) * scale * scale);
        }
    }

    public override void Back(Span<float> step, Span<float> work)
    {
        for (int axis = 0; axis < axes.Length; axis++)
            Turn(step, inverses[axis], axes[axis], work);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Refresh(Span<float> mean, Span<float> square, Span<float> work)
    {
        for (int axis = 0; axis < axes.Length; axis++)
        {
            int n = axes[axis];
            Span<float> u = work[..(n * n)], rest = work[(n * n)..];
            NextTurn(covariances[axis], n, u);
            // Q ← Q U and C ← Uᵀ C U.
            Product(inverses[axis], u, bases[axis], n, n);
            Invert(axis);
            Turn(covariances[axis], u, n, rest);
            Turn(covariances[axis], u, n, rest);
            Turn(mean, u, n, rest);
            // The variances of uncorrelated entries turn with the squares of U's entries.
            TensorPrimitives.Multiply(u, u, u);
            Turn(square, u, n, rest);
        }
    }

    public override int Restore(ReadOnlySpan<float> savedBases, ReadOnlySpan<float> savedCovariances)
    {
        int at = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            int count = covariances[axis].Length;
            savedBases.Slice(at, count).CopyTo(bases[axis]);
            savedCovariances.Slice(at, count).CopyTo(covariances[axis]);
            Invert(axis);
            at += count;
        }
        return at;
    }

    private static float[] Identity(int n)
    {
        var matrix = new float[n * n + Slack];
        for (int i = 0; i < n; i++)
            matrix[i * n + i] = 1;
        return matrix;
    }

    // A short axis counts as one or two whole vectors, which is much quicker than its odd columns would be.
    private static int Lanes(int n) => n < 2 * V.Count ? Rows<V>.Padded(n) : n;

    // c [m, n] = aᵀ b, for b [n, n]. With lanes to spare a row spills into the next, which is written after it.
    private static void Product(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> c, int m, int n)
    {
        fixed (float* left = a, right = b, result = c)
        {
            Gemm<V>.MultiplyTransposed(
                new Matrix(left, n, m, m), new Matrix(right, n, n, n), new Matrix(result, m, Lanes(n), n));
        }
    }

    // Leaves the result at the start of the work too.
    private static void Turn(Span<float> x, ReadOnlySpan<float> turn, int n, Span<float> work)
    {
        Product(x, turn, work, x.Length / n, n);
        work[..x.Length].CopyTo(x);
    }

    // C ← β C + weight · GᵀG, for G [rest, n] at the start of the work.
    private void AddCovariance(Span<float> work, Span<float> covariance, int n, float beta, float weight)
    {
        Span<float> fresh = work.Slice(length + Slack, n * n);
        fixed (float* turned = work, result = fresh)
        {
            var g = new Matrix(turned, length / n, n, n);
            Gemm<V>.MultiplyTransposed(g, g, new Matrix(result, n, Lanes(n), n));
        }
        TensorPrimitives.Multiply(covariance, beta, covariance);
        TensorPrimitives.MultiplyAdd(fresh, weight, covariance, covariance);
    }

    private void Invert(int axis)
    {
        int n = axes[axis];
        fixed (float* q = bases[axis], inverse = inverses[axis])
            Rows<V>.Transpose(new Matrix(q, n, n, n), new Matrix(inverse, n, n, n));
    }

    // The columns of C + εI, largest diagonal first, made orthonormal by modified Gram–Schmidt in doubles.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NextTurn(float[] covariance, int n, Span<float> u)
    {
        for (int i = 0; i < n; i++)
        {
            order[i] = i;
            keys[i] = -covariance[i * n + i];
        }
        Array.Sort(keys, order, 0, n);
        float largest = -keys[0];
        double unit = largest > 0 ? 1.0 / largest : 0;
        for (int i = 0; i < n; i++)
        {
            var column = rows.AsSpan(i * n, n);
            for (int j = 0; j < n; j++)
                column[j] = unit * covariance[order[i] * n + j];
            column[order[i]] += Ridge;
            for (int earlier = 0; earlier < i; earlier++)
            {
                var other = rows.AsSpan(earlier * n, n);
                TensorPrimitives.MultiplyAdd(other, -TensorPrimitives.Dot<double>(other, column), column, column);
            }
            TensorPrimitives.Multiply(column, 1 / TensorPrimitives.Norm<double>(column), column);
            for (int j = 0; j < n; j++)
                u[j * n + i] = Math.Abs(column[j]) > Negligible ? (float)column[j] : 0;
        }
    }
}
