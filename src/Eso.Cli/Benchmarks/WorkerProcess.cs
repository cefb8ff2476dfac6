using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Eso.Compute;

namespace Eso.Cli.Benchmarks;

/// <summary>
/// One case on one back end in a process of its own, so that its peak memory is its own. It rests between orders.
/// </summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly string name;
    private readonly Process process;
    private readonly Task<string> errors;

    private WorkerProcess(
        BenchCase bench, Purpose purpose, string[] options, IEnumerable<(string Name, string? Value)> environment)
    {
        name = bench.Name;
        var start = Self.StartInfo([
            "bench", "--worker", $"{purpose}", "--case", name, "--batch", $"{bench.Batch}",
            "--scale", bench.Scale.ToString("R", CultureInfo.InvariantCulture), .. options,
        ]);
        foreach (var (variable, value) in environment)
            start.Environment[variable] = value;
        process = Process.Start(start)!;
        errors = process.StandardError.ReadToEndAsync();
    }

    /// <summary>Where the user has switched AVX-512 off for eso, libtorch goes without it too.</summary>
    public static bool WithoutAvx512 =>
        System.Runtime.Intrinsics.X86.Avx2.IsSupported
        && Environment.GetEnvironmentVariable("DOTNET_EnableAVX512") == "0";

    public static WorkerProcess OnCpu(BenchCase bench, Purpose purpose, int threads) =>
        new(bench, purpose, ["--threads", $"{threads}"], []);

    /// <param name="keepsMemory">
    /// Whether glibc's malloc holds on to freed memory, which is much faster and takes more of it.
    /// </param>
    public static WorkerProcess OnTorch(BenchCase bench, Purpose purpose, string libtorch, bool keepsMemory)
    {
        (string, string?)[] malloc =
        [
            ("MALLOC_MMAP_MAX_", keepsMemory ? "0" : null),
            ("MALLOC_TRIM_THRESHOLD_", keepsMemory ? "64000000000" : null),
        ];
        (string, string?)[] vectors = WithoutAvx512
            ? [("ATEN_CPU_CAPABILITY", "avx2"), ("ONEDNN_MAX_CPU_ISA", "AVX2"), ("MKL_ENABLE_INSTRUCTIONS", "AVX2")]
            : [];
        return new(bench, purpose, ["--libtorch", libtorch], [.. malloc, .. vectors]);
    }

    public Reply Run(Order order)
    {
        process.StandardInput.WriteLine(JsonSerializer.Serialize(order));
        process.StandardInput.Flush();
        if (process.StandardOutput.ReadLine() is { } line)
            return JsonSerializer.Deserialize<Reply>(line)!;
        process.WaitForExit();
        throw new IOException(
            $"The measurement of {name} ended with exit code {process.ExitCode}. If memory ran out, lower --scale. "
            + $"{errors.Result.Trim()}");
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
