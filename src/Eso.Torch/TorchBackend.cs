using System.Globalization;
using Eso.Compute;
using Eso.Torch.Loading;

namespace Eso.Torch;

/// <summary>Runs networks on the user's libtorch. Making one loads that library, or says why it cannot.</summary>
internal sealed class TorchBackend : IBackend
{
    private readonly torch.Device device;

    /// <param name="device">cpu, cuda or cuda:N.</param>
    /// <param name="note">Hears of anything that had to be done to load the library.</param>
    public TorchBackend(string device, string? libtorchFolder, Action<string>? note = null)
    {
        int? gpu = GpuOf(device);
        Libtorch.Load(libtorchFolder, needsCuda: gpu is not null, note);
        this.device = gpu is int index ? OpenGpu(index) : torch.CPU;
    }

    public IEngine Create(INetwork network, SampleSize size, Purpose purpose, int threads, int batch)
    {
        threads = threads > 0 ? threads : Environment.ProcessorCount;
        return new TorchEngine(network, size, purpose, device, threads, Math.Max(1, batch));
    }

    private static int? GpuOf(string device) => device.Split(':') switch
    {
        ["cpu"] => null,
        ["cuda"] => 0,
        ["cuda", var number]
            when int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int index) => index,
        _ => throw new InputException(
            $"--device cannot be '{device}'. Give cpu, cuda, or cuda:N with N counted from 0."),
    };

    private static torch.Device OpenGpu(int index)
    {
        int count = torch.cuda.is_available() ? torch.cuda.device_count() : 0;
        if (count == 0)
        {
            throw new InputException(
                "--device cuda: libtorch finds no GPU. Check the driver with nvidia-smi, or give --device cpu.");
        }
        if (index >= count)
        {
            throw new InputException(
                $"--device cuda:{index}: libtorch finds {count} GPU(s). Give cuda:N with N from 0 to {count - 1}.");
        }

        // TF32 keeps 10 bits of each factor, so a model would predict differently here than on a CPU.
        torch.backends.cuda.matmul.allow_tf32 = false;
        torch.backends.cudnn.allow_tf32 = false;
        return new torch.Device(DeviceType.CUDA, index);
    }
}
