using System.Diagnostics;
using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors;

namespace Eso.Fitting;

/// <summary>How many nodes a second the default network of a regular grid trains on.</summary>
internal static class Pace
{
    /// <summary>Of one usual core. It stands in where a choice must not follow the machine, as in a study.</summary>
    public const double Nominal = 80_000;

    /// <summary>A shorter run would lose too much of its time to the measurement.</summary>
    public const double FewestMinutes = 0.2;

    // Two blocks are timed, without the loss. A whole step of eight blocks takes about this many times as long.
    private const double WholeStep = 4;

    private const int Width = 16, Layers = 2, Modes = 32, ShortestSide = 6, LongestSide = 64;

    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(1);

    /// <summary>Times real steps on all of the machine's threads, however well they work together.</summary>
    public static double Measure(Machine machine, int nodes, int batch)
    {
        int side = Math.Clamp((int)Math.Sqrt(nodes), ShortestSide, LongestSide);
        var size = new SampleSize(SpectralDomain.Of(new Grid(side, side), Modes));
        var options = new EsoOptions(Width, Layers, Heads: 1, Modes) { Modal = ModalTerm.Basis };
        var network = new EsoNetwork(options, new Signature(Features: Modes, Outputs: 1, GridDimensions: 2));
        using var engine = machine.Backend.Create(network, size, Purpose.Training, machine.Threads, batch);
        engine.SetWeights(network.Parameters.Draw(seed: 0));
        var work = new BasisWork(size.Domain, batch);
        var seconds = new List<double>();
        // The first step compiles the kernels, and the clock starts after it.
        for (var clock = new Stopwatch(); seconds.Count < 3 || clock.Elapsed < Duration; clock.Start())
        {
            long start = Stopwatch.GetTimestamp();
            engine.Differentiate(work);
            engine.Update(new AdamStep(seconds.Count + 1, Rate: 1e-6, 0.9, 0.9, 0, 1) { Soap = true });
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        // The runtime optimises the rest while the earlier steps run.
        double[] late = [.. seconds.Skip(2 * seconds.Count / 3).Order()];
        return batch * size.Domain.Nodes / (WholeStep * late[late.Length / 2]);
    }

    // The basis goes in, and the loss is the outputs' squares.
    private sealed class BasisWork(SpectralDomain domain, int items) : IWorkload
    {
        public int Items => items;

        public SpectralDomain DomainOf(int item) => domain;

        public void Load(int item, InputKind kind, Matrix input) => input.CopyFrom(domain.Basis);

        public void Score(int item, Matrix output, Matrix gradient)
        {
            for (int row = 0; row < output.Rows; row++)
                output[row].CopyTo(gradient[row]);
        }
    }
}
