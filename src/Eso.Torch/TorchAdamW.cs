using Eso.Compute;

namespace Eso.Torch;

/// <summary>AdamW with gradient clipping, as a few calls on flat tensors. Only the gradient's norm leaves the device.</summary>
internal sealed class TorchAdamW(Tensor weights, Tensor gradient) : IDisposable
{
    private readonly Tensor mean = torch.zeros_like(gradient).DetachFromDisposeScope();
    private readonly Tensor square = torch.zeros_like(gradient).DetachFromDisposeScope();

    // m ← β₁m + (1 − β₁)g;  v ← β₂v + (1 − β₂)g²;  w ← w (1 − lr · decay) − lr · m̂ / (√v̂ + ε)
    public double Update(in AdamStep step)
    {
        using var scope = torch.NewDisposeScope();
        using var untracked = torch.no_grad();
        var squares = gradient.mul(gradient);
        double norm = Math.Sqrt(squares.sum().cpu().item<float>());
        if (!double.IsFinite(norm))
            return norm;

        double clip = step.ClipFactor(norm), unbias = Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number));
        using Scalar beta1 = step.Beta1, rest1 = (1 - step.Beta1) * clip, beta2 = step.Beta2, rest2 = (1 - step.Beta2) * clip * clip;
        using Scalar shrink = -step.Rate * step.WeightDecay, epsilon = AdamStep.Epsilon * unbias;
        using Scalar rate = -step.Rate * unbias / (1 - Math.Pow(step.Beta1, step.Number));
        mean.mul_(beta1).add_(gradient, rest1);
        square.mul_(beta2).add_(squares, rest2);
        weights.add_(weights, shrink).addcdiv_(mean, square.sqrt().add_(epsilon, Scalars.One), rate);
        return norm;
    }

    public void Dispose()
    {
        mean.Dispose();
        square.Dispose();
    }
}
