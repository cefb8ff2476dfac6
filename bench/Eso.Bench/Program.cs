using Eso.Bench;
using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;

if (args is ["api", string model, string inputs])
    return ApiOverhead.Print(model, inputs);
if (args is ["foam", string foamCase])
    return FoamReading.Print(foamCase);
if (args is ["read", _, ..])
    return ReadingSpeed.Print(args[1..]);

const int Features = 65;
var budget = TimeSpan.FromSeconds(6);

// The darcy preset, unless the arguments say otherwise.
int[] sizes = [85, 85, 128, 8, 8, 128, 4, Environment.ProcessorCount];
bool valid = args.Length <= sizes.Length;
for (int i = 0; valid && i < args.Length; i++)
    valid = int.TryParse(args[i], out sizes[i]) && sizes[i] > 0;
var (grid, options) = (new Grid(sizes[0], sizes[1]), new EsoOptions(sizes[2], sizes[3], sizes[4], sizes[5]));
var (batch, threads) = (sizes[6], sizes[7]);
if (!valid || options.Width % options.Heads != 0 || options.Modes > grid.Nodes)
{
    Console.Error.WriteLine("Usage: Eso.Bench [rows [columns [C [L [H [K [batch [threads]]]]]]]]");
    Console.Error.WriteLine("   or: Eso.Bench api MODEL INPUTS");
    Console.Error.WriteLine("   or: Eso.Bench foam CASE.foam");
    Console.Error.WriteLine("   or: Eso.Bench read FILE...");
    Console.Error.WriteLine("All are positive integers, H divides C, and K is at most rows × columns.");
    return 2;
}

var network = new EsoNetwork(options, new Signature(Features, Outputs: 1, grid.Lengths.Length));
var size = new SampleSize(SpectralDomain.Of(grid, options.Modes));
var workload = new SyntheticWorkload(size.Domain, batch);
Console.WriteLine(
    $"{grid}, C {options.Width}, L {options.Layers}, H {options.Heads}, K {options.Modes}, batch {batch}, "
    + $"{network.Parameters.Length:N0} weights, {threads} threads, {Plan.WidestVector}-bit vectors");

double peak = FmaPeak.Measure(threads);
Timing training, prediction;
using (var engine = Start(Purpose.Training, batch))
    training = Timing.OfTraining(engine, workload, budget);
long memory = Timing.PeakResidentBytes();
using (var engine = Start(Purpose.Prediction, batch))
    prediction = Timing.OfPrediction(engine, workload, budget / 3);

// With a batch of one, every thread works on the one sample.
using var single = Start(Purpose.Training, 1);
var kernels = KernelProfile.Measure(single, new SyntheticWorkload(size.Domain, 1), budget);
peak = Math.Max(peak, FmaPeak.Measure(threads));

Console.WriteLine($"Fused-multiply-add peak: {peak / 1e9:F1} GFLOP/s. "
    + "Only matrix products count as FLOPs below. Like the peak, times are the best of the rounds.");
Heading("Kernel, for one sample");
foreach (var kernel in kernels)
    Row($"{kernel.Name} ×{kernel.Calls}", kernel.Seconds, kernel.MultiplyAdds);

var (stages, space) = single.Parts;
var steps = stages.SelectMany(stage => stage.Steps).ToArray();
Heading("Whole batch");
Row("prediction", prediction.Fastest, batch * steps.Sum(step => step.Executed(space).Forward));
Row("training step", training.Fastest, batch * kernels.Sum(kernel => kernel.MultiplyAdds));
Row("training step, median", training.Seconds, batch * kernels.Sum(kernel => kernel.MultiplyAdds));
long direct = batch * steps.Select(step => step.DirectEquivalent(space)).Sum(count => count.Forward + count.Backward);
Row("training step, counted as if convolutions were direct", training.Fastest, direct);
Console.WriteLine(
    $"\nAllocated per training step: {training.AllocatedBytes:N0} bytes. "
    + $"Peak memory in training: {memory / 1e6:F0} MB.");
return 0;

CpuEngine Start(Purpose purpose, int samples)
{
    var engine = new CpuEngine(network, size, purpose, threads, samples);
    engine.SetWeights(network.Parameters.Draw(seed: 0));
    return engine;
}

static void Heading(string title) => Console.WriteLine($"\n{title,-72}{"ms",10}{"GFLOP",9}{"GFLOP/s",9}{"of peak",9}");

void Row(string name, double seconds, long multiplyAdds)
{
    double flops = 2.0 * multiplyAdds;
    string rates = flops > 0 ? $"{flops / 1e9,9:F2}{flops / seconds / 1e9,9:F1}{flops / seconds / peak,9:P0}" : "";
    Console.WriteLine($"{name,-72}{seconds * 1e3,10:F2}{rates}");
}
