using Eso.Compute;
using Eso.Compute.Cpu;

namespace Eso.Predictors;

/// <summary>Where to compute. It is no part of a model, which moves freely between machines.</summary>
/// <param name="Threads">0 for all cores.</param>
/// <param name="Batch">The most samples to predict at once, if there is a limit.</param>
internal sealed record Machine(IBackend Backend, int Threads = 0, int? Batch = null)
{
    public static Machine Default { get; } = new(new CpuBackend());
}
