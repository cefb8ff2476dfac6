using Eso.Compute;

namespace Eso.Networks;

/// <summary>Tells every node the time that is asked for: v += time.2(SiLU(time.0(sinusoids))).</summary>
internal sealed class QueryTime(ParameterSet parameters, int width)
{
    private readonly Layer first = parameters.Linear("time.0", width, width), second = parameters.Linear("time.2", width, width);

    public Tensor AddTo(IOperations ops, Tensor v) =>
        ops.AddToNodes(v, ops.Linear(ops.Silu(ops.Linear(ops.Input(InputKind.Time, width), first)), second));
}
