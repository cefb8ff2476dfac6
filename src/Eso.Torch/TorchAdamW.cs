using Eso.Compute;

namespace Eso.Torch;

/// <summary>
/// AdamW with gradient clipping, plain or as SOAP, in a few calls on flat tensors. Only the gradient's norm leaves the
/// device.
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
        this.weights = weights;
        this.gradient = gradient;
        mean = scope.Detach(torch.zeros_like(gradient));
        square = scope.Detach(torch.zeros_like(gradient));
        if (!soap)
            return;

        // Where each parameter's matrices begin in a saved state.
        var saved = new Dictionary<Parameter, int>();
        foreach (var parameter in parameters)
        {
            saved[parameter] = matrixLength;
            matrixLength += OptimiserState.MatrixLength(parameter);
        }
        var places = new List<long>();
        foreach (var alike in parameters.GroupBy(parameter => string.Join('x', AdamStep.SoapAxes(parameter))))
        {
            int[] axes = AdamStep.SoapAxes(alike.First());
            if (axes.Length > 0)
            {
                int[] savedStarts = [.. alike.Select(parameter => saved[parameter])];
                soaps.Add(new TorchSoap(axes, savedStarts, places.Count, gradient.device));
            }
            foreach (var parameter in alike)
                places.AddRange(Enumerable.Range(parameter.Offset, parameter.Length).Select(place => (long)place));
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

        // Clipping and the bias corrections are folded into the scalars.
        double clip = step.ClipFactor(norm);
        double unbias = Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number));
        using Scalar beta1 = step.Beta1, rest1 = (1 - step.Beta1) * clip;
        using Scalar beta2 = step.Beta2, rest2 = (1 - step.Beta2) * clip * clip;
        using Scalar shrink = -step.Rate * step.WeightDecay;
        using Scalar epsilon = AdamStep.Epsilon * unbias;
        using Scalar rate = -step.Rate * unbias / (1 - Math.Pow(step.Beta1, step.Number));
        var g = order is null ? gradient : gradient.index_select(0, order);
        foreach (var soap in soaps)
            soap.Into(g, step.Beta2, clip);
        mean.mul_(beta1).add_(g, rest1);
        square.mul_(beta2).addcmul_(g, g, rest2);
        var spread = square.sqrt().add_(epsilon, Scalars.One);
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
        IDisposable?[] parts = [mean, square, order, .. soaps];
        foreach (var part in parts)
            part?.Dispose();
    }

    private (Tensor, float[])[] Moments(OptimiserState state) => [(mean, state.Mean), (square, state.Square)];
}
