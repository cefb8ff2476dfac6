using System.Diagnostics;
using Eso.Cli.Benchmarks;
using Eso.Tests;
using Eso.Tests.Cli;

namespace Eso.Torch.Tests;

public sealed class CommandTests : IDisposable
{
    private static readonly string[] OnTorch = ["--backend", "torch", "--libtorch", TestLibtorch.Folder];
    private static readonly string[] Tiny =
        ["--width", "8", "--layers", "2", "--heads", "2", "--modes", "6", "--epochs", "2", "--threads", "1", "--json"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory, InlineData("grid"), InlineData("mesh"), InlineData("a mesh per sample"), InlineData("rollout")]
    public void Back_ends_train_alike_and_predict_the_same_from_each_others_models(string kind)
    {
        var (inputs, training) = Problem(kind);
        double Train(string model, string[] backend) =>
            EsoCall.Run(["train", .. inputs, .. training, .. Tiny, .. backend, "--out", folder[model]]).Succeeded()
                .Number("test_relative_l2");
        double[] Predict(string model, string[] backend)
        {
            bool meshes = kind == "a mesh per sample";
            string output = folder[meshes ? "out/p.vtu" : "p.npy"];
            var call = EsoCall.Run(["predict", folder[model], .. inputs, .. backend, "--json", "--out", output]);
            return [.. call.Succeeded().Json.GetProperty("files").EnumerateArray()
                .SelectMany(file => Arrays.Read(file.GetString() + (meshes ? ":prediction" : "")).Values)];
        }

        Assert.InRange(Train("torch.eso", OnTorch) / Train("cpu.eso", []), 1 - 1e-3, 1 + 1e-3);
        foreach (string model in new[] { "cpu.eso", "torch.eso" })
        {
            double[] ours = Predict(model, []), theirs = Predict(model, OnTorch);
            Assert.NotEmpty(ours);
            Assert.Equal(ours.Length, theirs.Length);
            double squaredGap = ours.Zip(theirs, (a, b) => (a - b) * (a - b)).Sum();
            Assert.InRange(Math.Sqrt(squaredGap / ours.Sum(a => a * a)), 0, 1e-5);
        }
    }

    [Theory, InlineData("fno", "grid"), InlineData("norm", "a mesh per sample"), InlineData("transolver", "rollout")]
    public void Back_ends_train_a_baseline_alike(string model, string kind)
    {
        var (inputs, training) = Problem(kind);
        string[] size = ["--width", "8", "--layers", "2", "--modes", "3"];
        string[] options = ["--model", model, .. size, "--epochs", "2", "--threads", "1", "--json"];
        double Train(string[] backend) =>
            EsoCall.Run(["train", .. inputs, .. training, .. options, .. backend, "--out", folder["model.eso"]])
                .Succeeded().Number("test_relative_l2");
        Assert.InRange(Train(OnTorch) / Train([]), 1 - 1e-2, 1 + 1e-2);
    }

    [SkippableFact]
    public void A_fresh_process_finds_libtorch_in_a_python_package_named_by_the_environment()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The cache folder is for Linux.");
        Directory.CreateDirectory(folder["torch"]);
        Directory.CreateSymbolicLink(folder["torch/lib"], TestLibtorch.Folder);
        var start = GridTraining("--backend", "torch");
        (start.Environment["ESO_LIBTORCH"], start.Environment["XDG_CACHE_HOME"]) = (folder["torch"], folder["cache"]);
        string notes = Finish(start).Succeeded().Error;

        // A copy is made, and told of, only where the system needs one. A damaged one is replaced.
        string[] copies = Directory.Exists(folder["cache"])
            ? Directory.GetFiles(folder["cache"], "*", SearchOption.AllDirectories)
            : [];
        Assert.Equal(notes.Contains("GLIBCXX_3.4.32") ? 1 : 0, copies.Length);
        foreach (string copy in copies)
        {
            Assert.Contains(copy, notes);
            File.WriteAllText(copy, "damaged");
            Finish(start).Succeeded();
            start.Environment["XDG_CACHE_HOME"] = copy;
            Finish(start).Refused("GLIBCXX_3.4.32", "Set XDG_CACHE_HOME");
        }
    }

    [Fact]
    public void The_cpu_back_end_runs_without_the_torch_assemblies()
    {
        Directory.CreateDirectory(folder["tool"]);
        var built = new DirectoryInfo(AppContext.BaseDirectory).GetFiles();
        foreach (var file in built.Where(file => !file.Name.Contains("Torch")))
            file.CopyTo(folder[$"tool/{file.Name}"]);
        var start = GridTraining();
        start.ArgumentList[0] = folder["tool/Eso.Cli.dll"];
        Assert.True(Finish(start).Succeeded().Number("test_relative_l2") > 0);
    }

    [Fact]
    public void Bench_gives_the_ratio_of_libtorchs_time_to_ours()
    {
        string[] brief = ["--case", "small", "--scale", "0.1", "--seconds", "0.01"];
        var call = EsoCall.Run(["bench", .. brief, "--libtorch", TestLibtorch.Folder, "--json"]);
        var results = call.Succeeded().Json.GetProperty("results").EnumerateArray().ToArray();
        Assert.Equal(2, results.Length);
        Assert.All(results, result =>
        {
            double Of(string side, string key) => result.GetProperty(side).GetProperty(key).GetDouble();
            double ratio = Of("libtorch", "best_seconds") / Of("eso", "best_seconds");
            Assert.Equal(ratio, result.GetProperty("ratio_of_best").GetDouble(), 1e-9);
            Assert.InRange(Of("libtorch", "passes_at_once"), 1, 4);
            Assert.True(Of("libtorch", "peak_bytes") > Of("eso", "peak_bytes"));
        });
    }

    private static EsoCall Finish(ProcessStartInfo start)
    {
        using var process = Process.Start(start);
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new EsoCall(process.ExitCode, output, error.Result);
    }

    private ProcessStartInfo GridTraining(params string[] options)
    {
        var (inputs, training) = Problem("grid");
        return Self.StartInfo(["train", .. inputs, .. training, .. Tiny, .. options, "--out", folder["model.eso"]]);
    }

    private (string[] Inputs, string[] Training) Problem(string kind)
    {
        string data = folder["data.npz"];
        switch (kind)
        {
            case "grid":
                var x = Arrays.Noise(1, 10, 5, 7);
                Arrays.Write(data, ("x", x), ("y", x.Map(value => 2 * value + 1)));
                return (["--input", $"{data}:x"], ["--target", $"{data}:y"]);
            case "rollout":
                Arrays.Write(data, ("u", Arrays.Noise(1, 6, 5, 7, 6)));
                return (["--series", $"{data}:u@sample,y,x,time", "--horizon", "3"], ["--history", "2", "--periodic"]);
            case "mesh":
                EsoCall.Run("generate", "shapes", "--morphed", "--samples", "6", "--out", data).Succeeded();
                return (["--input", $"{data}:source"],
                    ["--target", $"{data}:solution", "--nodes", $"{data}:coords[0]", "--cells", $"{data}:cells"]);
            default:
                EsoCall.Run("generate", "shapes", "--samples", "6", "--out", folder["shapes"]).Succeeded();
                return (["--input", folder["shapes/*.vtu:source"]], ["--target", folder["shapes/*.vtu:solution"]]);
        }
    }
}
