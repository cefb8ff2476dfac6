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
    /// <param name="localRank">This process's number among those that share the machine's GPUs.</param>
    public TorchBackend(string device, string? libtorchFolder, Action<string>? note = null, int localRank = 0)
    {
        bool needsCuda = GpuOf(device) is not null;
        Libtorch.Load(libtorchFolder, needsCuda, note);
        this.device = needsCuda ? OpenGpu(device, localRank) : torch.CPU;
    }

    public IEngine Create(INetwork network, SampleSize size, Purpose purpose, int threads, int batch)
    {
        threads = threads > 0 ? threads : Environment.ProcessorCount;
        return new TorchEngine(network, size, purpose, device, threads, Math.Max(1, batch));
    }

    /// <summary>With no number given, the ranks take the GPUs in turn. A launcher may show each just its own.</summary>
    public static int ChooseGpu(string device, int localRank, int count)
    {
        if (count == 0)
        {
            throw new InputException(
                "--device cuda: libtorch finds no GPU. Check the driver with nvidia-smi, or give --device cpu.");
        }
        int index = device == "cuda" ? localRank % count : GpuOf(device)!.Value;
        return index < count ? index : throw new InputException(
            $"--device cuda:{index}: libtorch finds {Wording.Counted(count, "GPU")}. "
            + $"Give cuda:N with N from 0 to {count - 1}.");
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

    private static torch.Device OpenGpu(string device, int localRank)
    {
        int index = ChooseGpu(device, localRank, torch.cuda.is_available() ? torch.cuda.device_count() : 0);

        // TF32 keeps 10 bits of each factor, so a model would predict differently here than on a CPU.
        torch.backends.cuda.matmul.allow_tf32 = false;
        torch.backends.cudnn.allow_tf32 = false;
        return new torch.Device(DeviceType.CUDA, index);
    }
}
