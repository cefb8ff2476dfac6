using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;

namespace Eso.Tests.Networks;

/// <summary>The paper's first theorem: with alpha = 0, ESO is HPM.</summary>
public sealed class HpmTheoremTests
{
    private const int Rows = 5, Columns = 7, N = Rows * Columns, Features = 3, C = 10, L = 2, H = 2, D = C / H, K = 6;

    private readonly SampleSize size = new(SpectralDomain.Of(new Grid(Rows, Columns), K));
    private readonly Dictionary<string, float[]> weights;

    public HpmTheoremTests()
    {
        var parameters = Network(edgeTerm: true).Parameters;
        float[] flat = RandomWorkload.Weights(parameters);
        weights = parameters.All.ToDictionary(parameter => parameter.Name, parameter => parameter.In(flat).ToArray());
    }

    [Fact]
    public void With_alpha_zero_the_network_is_hpm()
    {
        double[] hpm = Hpm();
        Assert.InRange(PlainMath.RelativeError(Predict(edgeTerm: true), hpm), 1e-2, 10);
        Assert.InRange(PlainMath.RelativeError(Predict(edgeTerm: false), hpm), 0, 1e-5);
        for (int block = 0; block < L; block++)
            weights[$"blocks.{block}.alpha"][0] = 0;
        Assert.InRange(PlainMath.RelativeError(Predict(edgeTerm: true), hpm), 0, 1e-5);
        Assert.Equal(Predict(edgeTerm: false), Predict(edgeTerm: true));
    }

    private static EsoNetwork Network(bool edgeTerm) => new(
        new EsoOptions(C, L, H, K) { Statistics = edgeTerm ? Statistics.Both : Statistics.None },
        new Signature(Features, 2, 2));

    private static double Sum(int count, Func<int, double> term) => Enumerable.Range(0, count).Sum(term);

    private static T[] Each<T>(int count, Func<int, T> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    private static double[] Add(double[] a, double[] b) => Each(a.Length, i => a[i] + b[i]);

    private float[] Predict(bool edgeTerm)
    {
        var network = Network(edgeTerm);
        var workload = new RandomWorkload(size, 1);
        using var engine = new CpuEngine(network, size, Purpose.Prediction, threads: 1);
        engine.SetWeights([.. network.Parameters.All.SelectMany(parameter => weights[parameter.Name])]);
        engine.Predict(workload);
        return workload.Outputs[0];
    }

    // HPM node by node, from the weights' names alone: it shares neither the network's wiring nor any back end's
    // operations.
    private double[] Hpm()
    {
        var features = new RandomWorkload(size, 1).Input(0, InputKind.Features, Features).Widened().Chunk(Features);
        double[][] v = [.. features.Select(node => Mlp("encoder", node))];
        foreach (string block in Each(L, i => $"blocks.{i}"))
        {
            double[][] z = Each(N, i => Norm($"{block}.norm1", v[i]));
            double[][] x = Convolve($"{block}.key", z), values = Convolve($"{block}.value", z);
            double[][][] heads = Each(H, head => MixHead(block, head, x, values));
            v = Each(N, i => Add(v[i], Linear($"{block}.out", [.. heads.SelectMany(head => head[i])])));
            v = Each(N, i => Add(v[i], Mlp($"{block}.mlp", Norm($"{block}.norm2", v[i]))));
        }
        return [.. v.SelectMany(node => Linear("decoder", Norm("norm", node)))];
    }

    private double[][] MixHead(string block, int head, double[][] x, double[][] values)
    {
        double temperature = Math.Clamp(weights[$"{block}.temperature"][head], 0.1, 5);
        double[][] b = Each(N, i =>
        {
            double[] phi = size.Domain.Basis[(i * K)..(i * K + K)].Widened();
            double[] gate = Linear($"{block}.gate", x[i][(head * D)..(head * D + D)]);
            double[] shares = PlainMath.Softmax([.. gate.Select(g => g / temperature)]);
            return Each(K, k => shares[k] * phi[k] / Math.Sqrt(phi.Sum(entry => entry * entry)));
        });
        double[] spectrum = Each(K * D, kc => Sum(N, i => b[i][kc / D] * values[i][head * D + kc % D]));
        double[] t = Norm($"{block}.spectral_norm", spectrum);
        float[] mix = weights[$"{block}.mix"];
        return Each(N, i => Each(D, c => Sum(K, k => b[i][k] * Sum(D, j => t[k * D + j] * mix[j * D + c]))));
    }

    private double[][] Convolve(string name, double[][] z) => Each(N, i => Linear(name, Each(C * 9, entry =>
    {
        int y = i / Columns + entry % 9 / 3 - 1, x = i % Columns + entry % 3 - 1;
        return y is >= 0 and < Rows && x is >= 0 and < Columns ? z[y * Columns + x][entry / 9] : 0;
    })));

    private double[] Mlp(string name, double[] x) =>
        Linear($"{name}.2", [.. Linear($"{name}.0", x).Select(PlainMath.Gelu)]);

    private double[] Linear(string name, double[] x)
    {
        float[] w = weights[$"{name}.weight"], bias = weights[$"{name}.bias"];
        return Each(bias.Length, output => bias[output] + Sum(x.Length, i => w[output * x.Length + i] * x[i]));
    }

    private double[] Norm(string name, double[] x)
    {
        double mean = x.Average();
        double spread = Math.Sqrt(x.Average(entry => (entry - mean) * (entry - mean)) + 1e-5);
        return Each(x.Length, i => (x[i] - mean) / spread * weights[$"{name}.weight"][i] + weights[$"{name}.bias"][i]);
    }
}
