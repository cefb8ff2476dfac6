using Eso.Compute;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors.Neural;

namespace Eso.Tests.Networks;

/// <summary>
/// One file of float64 results from an independent implementation, as a workload that records what an engine makes of
/// it.
/// </summary>
internal sealed class GoldenCase : IWorkload
{
    private const string WeightPrefix = "weight.";

    private readonly Dictionary<string, NdArray> arrays;
    private readonly double[] losses;

    public GoldenCase(string name)
    {
        using (var file = ArrayFile.Open(SharedData.File($"golden/{name}.npz")))
            arrays = file.Variables.ToDictionary(variable => variable.Name, variable => variable.Read());
        var (options, domain) = name switch
        {
            "grid" => (new EsoOptions(24, 2, 2, 20), SpectralDomain.Of(new Grid(7, 11), 20)),
            "grid-dilated-timed" => (new EsoOptions(32, 2, 2, 16), SpectralDomain.Of(new Grid(9, 6), 16, dilation: 2)),
            "mesh" => (new EsoOptions(32, 2, 4, 17), MeshDomain("")),
            "two-domain" => (new EsoOptions(16, 3, 1, 12) { BridgeBlock = 1 }, MeshDomain("")),
            "space-time" => (new EsoOptions(16, 2, 2, 10) { TimeModes = 4 }, MeshDomain("")),
            _ => throw new ArgumentException(name),
        };
        int frames = options.TimeModes > 0 ? 9 : 1;
        var target = options.BridgeBlock is null ? null : MeshDomain("target_");
        Size = new SampleSize(domain, frames, target);
        var signature = new Signature(
            Features: arrays["features"].Shape[2],
            Outputs: arrays["truth"].Shape[2],
            GridDimensions: domain.Grid is null ? 0 : 2,
            Timed: arrays.ContainsKey("time"));
        Network = new EsoNetwork(options, signature);
        Assert.NotEmpty(Network.Parameters.All);
        Items = arrays["par_field"].Shape[0];
        Assert.True(Items > 0, $"{name} has no samples.");
        losses = new double[Items];
        Prediction = new float[this["truth"].Length];
        FeatureGradient = new float[this["features"].Length];

        domain = Size.Target ?? domain;
        var neighbours = domain.Grid?.NextNodes() ?? domain.Neighbours;
        ParWeights = new double[this["par_weights"].Length];
        for (int item = 0; item < Items; item++)
        {
            Sensitivity.Measure(Part(this["par_field"], item), neighbours, domain.Grid is null, Part(ParWeights, item));
            Loss.ToWeights(Part(ParWeights, item), gamma: 2, scale: 1);
        }
    }

    public INetwork Network { get; }

    public SampleSize Size { get; }

    public int Items { get; }

    public double[] ParWeights { get; }

    public float[] Prediction { get; }

    public float[] FeatureGradient { get; }

    public double TotalLoss => losses.Sum();

    public IEnumerable<(string Name, int[] Shape)> WeightShapes => arrays
        .Where(pair => pair.Key.StartsWith(WeightPrefix, StringComparison.Ordinal))
        .Select(pair => (pair.Key[WeightPrefix.Length..], pair.Value.Shape));

    public double[] this[string name] => arrays[name].Values;

    public float[] Weights() =>
        [.. Network.Parameters.All.SelectMany(parameter => this[WeightPrefix + parameter.Name]).Select(x => (float)x)];

    public SpectralDomain DomainOf(int item) => Size.Domain;

    public void Load(int item, InputKind kind, Matrix input)
    {
        if (kind == InputKind.Features)
            input.CopyFrom([.. Part(this["features"], item).ToArray().Select(x => (float)x)]);
        if (kind != InputKind.Time)
            return;
        for (int frame = 0; frame < input.Rows; frame++)
            EsoNetwork.EmbedTime(Part(this["time"], item)[frame], input[frame]);
    }

    public void Score(int item, Matrix output, Matrix gradient)
    {
        output.CopyTo(Part(Prediction, item));
        double[] predicted = [.. Part(Prediction, item).ToArray().Select(x => (double)x)];
        double[] slope = new double[predicted.Length];
        var truth = Part(this["truth"], item);
        losses[item] = Loss.Evaluate(
            predicted, truth, output.Columns, Part(ParWeights, item), lambda: 0.02, scale: 1, slope);
        if (gradient.Exists)
            gradient.CopyFrom([.. slope.Select(x => (float)x)]);
    }

    public void TakeFeatureGradient(int item, Matrix gradient) => gradient.CopyTo(Part(FeatureGradient, item));

    /// <summary>Asserts every array that the engine can be held to.</summary>
    public void Check(IEngine engine)
    {
        engine.SetWeights(Weights());
        engine.Differentiate(this);
        Close("prediction", Prediction, 1e-5);
        Close("loss", [(float)TotalLoss], 1e-5);
        Close("features_gradient", FeatureGradient, 1e-3);
        var gradient = new float[Network.Parameters.Length];
        engine.GetGradient(gradient);
        foreach (var parameter in Network.Parameters.All)
            Close($"gradient.{parameter.Name}", parameter.In(gradient).ToArray(), 1e-3);

        var recipe = new OneCycle(1e-3);
        for (int step = 0; step < 20; step++)
        {
            engine.Differentiate(this);
            Assert.InRange(TotalLoss / this["losses_20_steps"][step], 1 - 1e-4, 1 + 1e-4);
            engine.Update(recipe.AtStep(step + 1, step, 20));
        }
    }

    public void Close(string name, float[] actual, double tolerance)
    {
        double[] expected = this[name];
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Length, actual.Length);
        double squares = actual.Zip(expected, (a, e) => (a - e) * (a - e)).Sum();
        double error = Math.Sqrt(squares / expected.Sum(e => e * e));
        Assert.True(error <= tolerance, $"{name} is off by {error:e2}");
    }

    private SpectralDomain MeshDomain(string prefix) => new(
        [.. this[prefix + "basis"].Select(x => (float)x)],
        Neighbours.OfTable([.. this[prefix + "neighbours"].Select(x => (int)x)], arrays[prefix + "basis"].Shape[0]));

    private Span<T> Part<T>(T[] all, int item) => all.AsSpan(item * (all.Length / Items), all.Length / Items);
}
