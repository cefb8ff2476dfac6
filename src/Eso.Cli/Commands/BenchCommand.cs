using System.CommandLine;
using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Settings;

namespace Eso.Cli.Commands;

internal sealed class BenchCommand : EsoCommand
{
    private const double DefaultSeconds = 10;

    private readonly Option<string[]> cases;
    private readonly Option<double?> seconds, scale;
    private readonly Option<Purpose?> worker;

    public BenchCommand()
        : base("bench", "Time training and inference on this machine, beside libtorch if it is there.")
    {
        cases = AddOption<string[]>(
            "--case", "NAME",
            "Presets; default, for the step that `eso train` takes; or small, for a network of width 32 "
            + $"(default: {string.Join(' ', BenchCase.Usual)}).");
        cases.AllowMultipleArgumentsPerToken = true;
        cases.Arity = ArgumentArity.OneOrMore;
        seconds = AddOption<double?>(
            "--seconds", "S",
            $"The least time to spend on each case's training (default: {DefaultSeconds}); inference gets a third.");
        scale = AddOption<double?>("--scale", "X", "Multiply the number of nodes by this.");
        worker = AddOption<Purpose?>("--worker", "", "");
        worker.Hidden = true;
        AddSettings("batch", "threads", "libtorch");
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var settings = Settings(call);
        string[] names = call.GetValue(cases) is { Length: > 0 } given ? given : BenchCase.Usual;
        var chosen = Array.ConvertAll(names, name => new BenchCase(name, settings.Batch, call.GetValue(scale) ?? 1));
        int threads = settings.Threads is > 0 and int asked ? asked : Environment.ProcessorCount;
        if (call.GetValue(worker) is Purpose served)
        {
            var backend = settings.Libtorch is null ? Backend.Cpu : Backend.Torch;
            var machine = Backends.Choose(settings with { Backend = backend }, _ => { });
            Worker.Serve(chosen[0], served, machine.Backend, threads, Console.In, terminal.Output);
            return new Result([]);
        }

        double time = call.GetValue(seconds) ?? DefaultSeconds;
        if (!(time > 0 && double.IsFinite(time)))
            throw new InputException(FormattableString.Invariant($"--seconds cannot be {time}. Give a time above 0."));

        // Loading it here finds any fault before the first measurement.
        string? libtorch = Backends.LibtorchFolder(settings);
        if (libtorch is not null)
            Backends.Choose(settings with { Backend = Backend.Torch }, terminal.Note);

        var outcomes = new List<Outcome>();
        double peak = FmaPeak.Measure(threads);
        foreach (var bench in chosen)
        {
            foreach (var (purpose, share) in new[] { (Purpose.Training, 1), (Purpose.Prediction, 1.0 / 3) })
            {
                terminal.Note($"timing {bench.Name}: {BenchReport.TaskOf(purpose)}");
                outcomes.Add(new Benchmark(bench, purpose, threads, libtorch, share * time).Run());
            }
            peak = Math.Max(peak, FmaPeak.Measure(threads));
        }
        return new BenchReport(outcomes, threads, peak, libtorch is not null).ToResult();
    }
}
