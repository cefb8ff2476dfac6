using Eso.Compute;

namespace Eso.Networks;

/// <summary>Tells every node the time that is asked for: v += time.2(SiLU(time.0(sinusoids))).</summary>
internal sealed class QueryTime(ParameterSet parameters, int width)
{
    private readonly Layer first = parameters.Linear("time.0", width, width);
    private readonly Layer second = parameters.Linear("time.2", width, width);

    public Tensor AddTo(IOperations ops, Tensor v)
    {
        var sinusoids = ops.Input(InputKind.Time, width);
        var hidden = ops.Silu(ops.Linear(sinusoids, first));
        return ops.AddToNodes(v, ops.Linear(hidden, second));
    }
}
