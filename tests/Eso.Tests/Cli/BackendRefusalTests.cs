using System.Runtime.InteropServices;
using Eso.Torch;
using Eso.Torch.Loading;

namespace Eso.Tests.Cli;

/// <summary>What a user of the torch back end can get wrong. None of these needs libtorch.</summary>
public sealed class BackendRefusalTests : IDisposable
{
    private readonly TinyRun run = new();

    public BackendRefusalTests() => Directory.CreateDirectory(run["torch/lib"]);

    private string Library => run[$"torch/lib/{Libtorch.FileName("torch_cpu")}"];

    public void Dispose() => run.Dispose();

    [Theory]
    [InlineData("gpu"), InlineData("cpu:0")]
    [InlineData("cuda:"), InlineData("cuda:-1"), InlineData("cuda:x"), InlineData("cuda:0:1")]
    public void Bad_device(string device) =>
        Train("torch", "--device", device).Refused($"'{device}'", "cpu, cuda, or cuda:N");

    [Fact]
    public void No_folder_named()
    {
        var refusal = Assert.Throws<InputException>(() => new TorchBackend("cpu", null));
        Assert.Contains("--libtorch DIR or in ESO_LIBTORCH", refusal.Message);
    }

    [Fact]
    public void Missing_folder() => Train("nowhere").Refused(run["nowhere"], "no such folder", "--libtorch DIR");

    [Fact]
    public void Folder_without_libtorch() => Train("torch").Refused(run["torch"], "holds no libtorch", "pip install");

    [Theory, InlineData("torch/lib"), InlineData("torch"), InlineData("")]
    public void Damaged_library_in_each_place_that_is_searched(string folder)
    {
        File.WriteAllText(Library, "half a download");
        Train(folder).Refused(Path.GetFullPath(Library), "does not load", "pip install");
    }

    [Fact]
    public void Cuda_from_a_build_without_it()
    {
        File.WriteAllText(Library, "");
        Train("torch", "--device", "cuda:1").Refused("built without CUDA", "--device cpu");
    }

    // One of the runtime's own libraries stands in for a libtorch too old to tell its version.
    [Fact]
    public void Another_version()
    {
        string name = Libtorch.FileName("System.IO.Compression.Native");
        File.Copy(Directory.GetFiles(RuntimeEnvironment.GetRuntimeDirectory(), name)[0], Library);
        Train("torch").Refused("an older version", "needs version 2.10");
    }

    [Fact]
    public void Device_without_the_torch_back_end() => run.Train("--device", "cuda").Refused("Add --backend torch");

    private EsoCall Train(string folder, params string[] options) =>
        run.Train(["--backend", "torch", "--libtorch", run[folder], .. options]);
}
