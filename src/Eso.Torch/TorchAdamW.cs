using Eso.Compute;

namespace Eso.Torch;

/// <summary>
/// AdamW with gradient clipping, plain or as SOAP, in a few calls on flat tensors. Only the gradient's norm leaves the device.
/// </summary>
internal sealed class TorchAdamW : IDisposable
{
    private readonly Tensor weights, gradient, mean, square;
    private readonly List<TorchSoap> soaps = [];

    // SOAP works on the weights in this order, in which parameters of one shape lie together.
    private readonly Tensor? order;
    private readonly int matrixLength;

    public TorchAdamW(Tensor weights, Tensor gradient, IReadOnlyList<Parameter> parameters, bool soap)
    {
        using var scope = torch.NewDisposeScope();
        (this.weights, this.gradient) = (weights, gradient);
        (mean, square) = scope.Detach(torch.zeros_like(gradient), torch.zeros_like(gradient));
        if (!soap)
            return;
        var (places, saved) = (new List<long>(), new Dictionary<Parameter, int>());
        foreach (var parameter in parameters)
            (saved[parameter], matrixLength) = (matrixLength, matrixLength + OptimiserState.MatrixLength(parameter));
        foreach (var alike in parameters.GroupBy(parameter => string.Join('x', AdamStep.SoapAxes(parameter))))
        {
            if (AdamStep.SoapAxes(alike.First()) is { Length: > 0 } axes)
                soaps.Add(new TorchSoap(axes, [.. alike.Select(parameter => saved[parameter])], places.Count, gradient.device));
            places.AddRange(
                alike.SelectMany(parameter => Enumerable.Range(parameter.Offset, parameter.Length)).Select(place => (long)place));
        }
        order = scope.Detach(Host.Upload(places.ToArray(), gradient.device, places.Count));
    }

    // m ← β₁m + (1 − β₁)g;  v ← β₂v + (1 − β₂)g²;  w ← w (1 − lr · decay) − lr · m̂ / (√v̂ + ε)
    public double Update(in AdamStep step)
    {
        using var scope = torch.NewDisposeScope();
        using var untracked = torch.no_grad();
        double norm = Math.Sqrt(gradient.mul(gradient).sum().cpu().item<float>());
        if (!double.IsFinite(norm))
            return norm;

        double clip = step.ClipFactor(norm), unbias = Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number));
        using Scalar beta1 = step.Beta1, rest1 = (1 - step.Beta1) * clip, beta2 = step.Beta2, rest2 = (1 - step.Beta2) * clip * clip;
        using Scalar shrink = -step.Rate * step.WeightDecay, epsilon = AdamStep.Epsilon * unbias;
        using Scalar rate = -step.Rate * unbias / (1 - Math.Pow(step.Beta1, step.Number));
        var g = order is null ? gradient : gradient.index_select(0, order);
        foreach (var soap in soaps)
            soap.Into(g, step.Beta2, clip);
        mean.mul_(beta1).add_(g, rest1);
        var spread = square.mul_(beta2).addcmul_(g, g, rest2).sqrt().add_(epsilon, Scalars.One);
        weights.add_(weights, shrink);
        if (order is null)
        {
            weights.addcdiv_(mean, spread, rate);
            return norm;
        }

        var direction = mean.div(spread);
        foreach (var soap in soaps)
        {
            soap.Back(direction);
            if (step.RefreshesBases)
                soap.Refresh(mean, square);
        }
        weights.index_add_(0, order, direction, rate);
        return norm;
    }

    public OptimiserState Save()
    {
        using var scope = torch.NewDisposeScope();
        var state = new OptimiserState((int)mean.numel(), matrixLength);
        foreach (var (moment, values) in Moments(state))
            Host.Download(order is null ? moment : torch.empty_like(moment).index_copy_(0, order, moment), values);
        soaps.ForEach(soap => soap.Save(state));
        return state;
    }

    public void Restore(OptimiserState state)
    {
        using var scope = torch.NewDisposeScope();
        foreach (var (moment, values) in Moments(state))
        {
            var saved = Host.Upload(values, moment.device, values.Length);
            moment.copy_(order is null ? saved : saved.index_select(0, order));
        }
        soaps.ForEach(soap => soap.Restore(state));
    }

    public void Dispose()
    {
        foreach (var part in (IDisposable?[])[mean, square, order, .. soaps])
            part?.Dispose();
    }

    private (Tensor, float[])[] Moments(OptimiserState state) => [(mean, state.Mean), (square, state.Square)];
}
