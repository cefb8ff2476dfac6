using Eso.Predictors;

namespace Eso;

/// <summary>Where a model is trained or run. The package Eso.Torch adds GPUs.</summary>
public sealed class Device
{
    internal Device(Machine machine) => Machine = machine;

    internal Machine Machine { get; }

    /// <summary>The processor, with eso's own kernels.</summary>
    /// <param name="threads">For each call; 0 for all cores. Use 1 where many threads predict at once.</param>
    public static Device Cpu(int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return new(Machine.Default with { Threads = threads });
    }
}
