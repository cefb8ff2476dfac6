using Eso.Predictors;

namespace Eso.Torch;

/// <summary>Runs eso's networks on libtorch, which can use a GPU.</summary>
public static class TorchDevice
{
    /// <summary>
    /// Loads libtorch, and gives a device for <see cref="TrainingOptions.Device"/> or <see cref="Surrogate.Load"/>.
    /// </summary>
    /// <param name="name">cpu, cuda or cuda:N.</param>
    /// <param name="libtorchFolder">Where libtorch lies; by default $ESO_LIBTORCH.</param>
    /// <exception cref="InputException">That libtorch or that device is not there.</exception>
    public static Device Open(string name, string? libtorchFolder = null) =>
        new(new Machine(new TorchBackend(name, libtorchFolder ?? Environment.GetEnvironmentVariable("ESO_LIBTORCH"))));
}
