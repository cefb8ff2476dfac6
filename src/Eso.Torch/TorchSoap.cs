using Eso.Compute;

namespace Eso.Torch;

/// <summary>
/// The turns of <see cref="Compute.Cpu.Soap"/> for all parameters of one shape at once, as batched products.
/// They lie one after another, from <paramref name="start"/>, in the flat tensors that the methods change in place.
/// </summary>
/// <param name="saved">Where each parameter's matrices begin in an <see cref="OptimiserState"/>.</param>
internal sealed class TorchSoap(int[] axes, int[] saved, long start, torch.Device device) : IDisposable
{
    private readonly long length = axes.Aggregate(saved.LongLength, (product, n) => product * n);

    // For each axis, [parameters, n, n].
    private readonly Tensor[] bases = Array.ConvertAll(axes, n =>
        torch.eye(n, n, torch.ScalarType.Float32, device).repeat(saved.Length, 1, 1).DetachFromDisposeScope());

    private readonly Tensor[] covariances = Array.ConvertAll(axes, n =>
        torch.zeros(saved.Length, n, n, torch.ScalarType.Float32, device).DetachFromDisposeScope());

    /// <summary>Also updates the covariances: C ← β C + (1 − β) · scale² · GᵀG.</summary>
    public void Into(Tensor gradient, double beta, double scale) => Change(gradient, (g, axis) =>
    {
        var turned = Turn(g, bases[axis]);
        using Scalar kept = beta, fresh = (1 - beta) * scale * scale;
        covariances[axis].mul_(kept).add_(turned.transpose(1, 2).bmm(turned), fresh);
        return turned;
    });

    public void Back(Tensor step) => Change(step, (x, axis) => Turn(x, bases[axis].transpose(1, 2)));

    /// <summary>
    /// Q ← Q U and C ← Uᵀ C U. The means turn with U, and the variances with the squares of its entries.
    /// </summary>
    public void Refresh(Tensor mean, Tensor square)
    {
        using var scope = torch.NewDisposeScope();
        var turns = Array.ConvertAll(covariances, NextTurn);
        foreach (var (basis, covariance, u) in bases.Zip(covariances, turns))
        {
            basis.copy_(basis.bmm(u));
            covariance.copy_(Turn(Turn(covariance, u), u));
        }
        Change(mean, (x, axis) => Turn(x, turns[axis]));
        Change(square, (x, axis) => Turn(x, turns[axis].mul(turns[axis])));
    }

    public void Save(OptimiserState state)
    {
        foreach (var (matrix, values) in Matrices(state))
            Host.Download(matrix, values.Span);
    }

    public void Restore(OptimiserState state)
    {
        foreach (var (matrix, values) in Matrices(state))
            matrix.copy_(Host.Upload(values.Span, device, matrix.shape));
    }

    public void Dispose()
    {
        foreach (var part in bases.Concat(covariances))
            part.Dispose();
    }

    // Xᵀ Q for X [n, rest] moves that axis to the end, so all axes in turn restore their order.
    private static Tensor Turn(Tensor x, Tensor turn) =>
        x.reshape(turn.size(0), turn.size(1), -1).transpose(1, 2).bmm(turn);

    // The columns of C + εI, largest diagonal first, made orthonormal in float64.
    private static Tensor NextTurn(Tensor covariance)
    {
        using Scalar tiny = 1e-300, epsilon = 1e-5;
        var exact = covariance.to(torch.ScalarType.Float64);
        var (diagonal, order) = exact.diagonal(0, 1, 2).sort(-1, descending: true, stable: true);
        var largest = diagonal.narrow(1, 0, 1).unsqueeze(2).clamp_min(tiny);
        var scaled = exact.div(largest);
        scaled.diagonal(0, 1, 2).add_(epsilon, Scalars.One);
        var sorted = scaled.gather(2, order.unsqueeze(1).expand_as(scaled));
        return torch.linalg.qr(sorted).Q.to(torch.ScalarType.Float32);
    }

    private IEnumerable<(Tensor Matrix, Memory<float> Values)> Matrices(OptimiserState state)
    {
        int at = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            int count = axes[axis] * axes[axis];
            foreach (var (index, first) in saved.Index())
            {
                yield return (bases[axis][index], state.Bases.AsMemory(first + at, count));
                yield return (covariances[axis][index], state.Covariances.AsMemory(first + at, count));
            }
            at += count;
        }
    }

    private void Change(Tensor flat, Func<Tensor, int, Tensor> alongAxis)
    {
        using var scope = torch.NewDisposeScope();
        var own = flat.narrow(0, start, length);
        var changed = own;
        for (int axis = 0; axis < axes.Length; axis++)
            changed = alongAxis(changed, axis);
        own.copy_(changed.view(-1));
    }
}
