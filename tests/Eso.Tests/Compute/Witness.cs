using Eso.Compute;
using Eso.Compute.Cpu;

namespace Eso.Tests.Compute;

/// <summary>
/// What a network should give on a random batch: outputs from <see cref="PlainOperations"/>, and from central
/// differences of those the loss's slope along one random direction for each parameter and for each item's features.
/// </summary>
internal sealed class Witness
{
    private const double Nudge = 1e-6, OutputTolerance = 2e-5, GradientTolerance = 3e-4;

    private readonly INetwork network;
    private readonly SampleSize size;
    private readonly float[] weights;
    private readonly Dictionary<(int Item, InputKind Kind), double[]> inputs = [];
    private readonly double[][] outputs;
    private readonly float[][] probes;
    private readonly Slope[] parameterSlopes, featureSlopes;

    /// <param name="adjust">Changes the random weights before they are used.</param>
    public Witness(INetwork network, SampleSize size, int items = 2, Action<float[]>? adjust = null)
    {
        Assert.True(items > 0, "With no items there is nothing to check.");
        Assert.NotEmpty(network.Parameters.All);
        this.network = network;
        this.size = size;
        weights = RandomWorkload.Weights(network.Parameters);
        adjust?.Invoke(weights);
        double[] exact = weights.Widened();
        int[] all = [.. Enumerable.Range(0, items)];
        outputs = [.. all.Select(item => Output(item, exact))];
        probes = [.. all.Select(item => RandomWorkload.Probe(item, outputs[item].Length))];

        var rng = new Rng(5);
        Slope OfParameter(Parameter parameter) => SlopeAlong(
            rng.Gaussians(parameter.Length), exact, parameter.Offset, () => all.Sum(item => Loss(item, exact)));
        Slope OfFeatures(int item)
        {
            double[] features = inputs[(item, InputKind.Features)];
            return SlopeAlong(rng.Gaussians(features.Length), features, 0, () => Loss(item, exact));
        }
        parameterSlopes = [.. network.Parameters.All.Select(OfParameter)];
        featureSlopes = [.. all.Select(OfFeatures)];
    }

    /// <summary>
    /// Holds the cpu engine to the witness for each purpose, at each vector width up to
    /// <paramref name="widestVector"/>.
    /// </summary>
    public void CheckCpu(int widestVector = 512)
    {
        Assert.InRange(widestVector, 128, 512);
        for (int bits = 128; bits <= widestVector; bits *= 2)
        {
            foreach (var purpose in Enum.GetValues<Purpose>())
            {
                using var engine = new CpuEngine(network, size, purpose, threads: 1, vectorBits: bits);
                Check(engine, purpose, $"{purpose} at {bits} bits");
            }
        }
    }

    public void Check(IEngine engine, Purpose purpose, string label)
    {
        var workload = new RandomWorkload(size, outputs.Length);
        engine.SetWeights(weights);

        // The second run finds the first one's numbers in every buffer.
        for (int run = 0; run < 2; run++)
        {
            if (purpose == Purpose.Prediction)
                engine.Predict(workload);
            else
                engine.Differentiate(workload);
        }
        Assert.Equal(outputs.Length, workload.Outputs.Length);
        foreach (var (actual, expected) in workload.Outputs.Zip(outputs))
        {
            double error = PlainMath.RelativeError(actual, expected);
            Assert.True(error <= OutputTolerance, $"{label}: the output is off by {error:e2}");
        }
        if (purpose == Purpose.Prediction)
            return;

        var gradient = new float[weights.Length];
        engine.GetGradient(gradient);

        // A gradient that is zero by cancellation keeps the rounding errors of its terms.
        double floor = 1e-6 * parameterSlopes.Concat(featureSlopes).Max(slope => Math.Abs(slope.Value));
        Assert.Equal(network.Parameters.All.Count, parameterSlopes.Length);
        foreach (var (parameter, slope) in network.Parameters.All.Zip(parameterSlopes))
            slope.Check(parameter.In(gradient).ToArray(), floor, $"{label}: {parameter.Name}");
        if (purpose != Purpose.InputGradient)
            return;
        for (int item = 0; item < outputs.Length; item++)
            featureSlopes[item].Check(workload.FeatureGradients[item], floor, $"{label}: the features");
    }

    private static Slope SlopeAlong(float[] direction, double[] values, int offset, Func<double> loss)
    {
        double[] original = values[offset..(offset + direction.Length)];
        double LossAt(double distance)
        {
            for (int i = 0; i < direction.Length; i++)
                values[offset + i] = original[i] + distance * direction[i];
            return loss();
        }
        double slope = (LossAt(Nudge) - LossAt(-Nudge)) / (2 * Nudge);
        original.CopyTo(values, offset);
        return new(direction, slope);
    }

    private double Loss(int item, double[] exact) =>
        Output(item, exact).Zip(probes[item], (y, probe) => y * probe).Sum();

    private double[] Output(int item, double[] exact)
    {
        var operations = new PlainOperations(size, exact, (kind, channels) => Input(item, kind, channels));
        return ((PlainTensor)network.Forward(operations)).Values;
    }

    // Kept, so that a slope can nudge it in place.
    private double[] Input(int item, InputKind kind, int channels)
    {
        if (!inputs.ContainsKey((item, kind)))
            inputs[(item, kind)] = new RandomWorkload(size, 0).Input(item, kind, channels).Widened();
        return inputs[(item, kind)];
    }

    private sealed record Slope(float[] Direction, double Value)
    {
        // Along a standard normal direction, a gradient's slope is about as large as its norm; and so is its error's.
        public void Check(float[] gradient, double floor, string label)
        {
            Assert.NotEmpty(gradient);
            Assert.Equal(Direction.Length, gradient.Length);
            double actual = gradient.Zip(Direction, (g, d) => (double)g * d).Sum();
            double norm = Math.Sqrt(gradient.Sum(g => (double)g * g));
            bool agrees = double.IsFinite(norm) && Math.Abs(actual - Value) <= GradientTolerance * norm + floor;
            Assert.True(
                agrees, $"{label}: the gradient gives the slope {actual:g7}, and finite differences {Value:g7}");
        }
    }
}
