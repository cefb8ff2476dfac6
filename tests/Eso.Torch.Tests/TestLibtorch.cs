// TorchSharp counts live tensors for the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Eso.Torch.Tests;

internal static class TestLibtorch
{
    public static string Folder { get; } = Path.GetFullPath((string)AppContext.GetData("Eso.Libtorch"));

    public static TorchBackend Backend { get; } = new("cpu", Folder);
}
