using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Eso.Compute;

namespace Eso.Torch;

/// <summary>The one place where C# touches a tensor's memory, which must then be the host's.</summary>
internal static class Host
{
    public static Tensor Upload(ReadOnlySpan<float> values, torch.Device device, params long[] shape) =>
        Upload(values, torch.ScalarType.Float32, device, shape);

    public static Tensor Upload(ReadOnlySpan<double> values, torch.Device device, params long[] shape) =>
        Upload(values, torch.ScalarType.Float64, device, shape);

    public static Tensor Upload(ReadOnlySpan<long> values, torch.Device device, params long[] shape) =>
        Upload(values, torch.ScalarType.Int64, device, shape);

    public static void Download(Tensor values, Span<float> destination)
    {
        using var scope = torch.NewDisposeScope();
        Numbers<float>(Fetch(values)).CopyTo(destination);
    }

    public static Tensor Rows(long rows, long columns) =>
        torch.empty(rows, columns, torch.ScalarType.Float32, torch.CPU);

    public static Tensor Fetch(Tensor values) => values.detach().cpu().contiguous();

    /// <summary>One of the equal runs of rows of a host tensor. It is valid while that tensor lives.</summary>
    public static unsafe Matrix Part(Tensor rows, int index, int parts)
    {
        int count = checked((int)(rows.size(0) / parts));
        int columns = (int)rows.size(1);
        ref float first = ref Numbers<float>(rows)[index * count * columns];
        return new((float*)Unsafe.AsPointer(ref first), count, columns, columns);
    }

    private static Tensor Upload<T>(ReadOnlySpan<T> values, torch.ScalarType type, torch.Device device, long[] shape)
        where T : struct
    {
        using var staged = torch.empty(shape, type, torch.CPU);
        values.CopyTo(Numbers<T>(staged));
        return staged.to(device);
    }

    private static Span<T> Numbers<T>(Tensor values)
        where T : struct
    {
        if (values.device_type != DeviceType.CPU)
            throw new InvalidOperationException("The tensor is not in the host's memory.");
        return MemoryMarshal.Cast<byte, T>(values.bytes);
    }
}
