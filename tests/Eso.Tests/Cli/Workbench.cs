using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Models;
using Eso.Storage;

namespace Eso.Tests.Cli;

/// <summary>
/// A folder, and calls written as one line in which ~/ stands for that folder. Training defaults to a tiny network.
/// </summary>
internal sealed class Workbench : IDisposable
{
    private const string Tiny = "--width 8 --layers 1 --epochs 1 --out ~/model.eso";

    private readonly TempFolder folder = new();

    public Model Model => ModelFile.Load(this["model.eso"]);

    public string this[string name] => folder[name];

    /// <summary>Writes each array as NAME.npy.</summary>
    public void Write(params (string Name, NdArray Array)[] arrays)
    {
        foreach (var (name, array) in arrays)
            Arrays.Write(this[name + ".npy"], array);
    }

    /// <summary>Writes a .vtu whose point data are [nodes] or [nodes, components].</summary>
    public void Write(string file, Mesh mesh, params (string Name, NdArray Array)[] pointData) =>
        VtuWriter.Write(
            this[file], mesh,
            [.. pointData.Select(data => (data.Name, data.Array.Values.Length / mesh.Nodes, data.Array.Values))]);

    public NdArray Read(string source) => Arrays.Read(this[source]);

    public byte[] Bytes(string file = "model.eso") => File.ReadAllBytes(this[file]);

    /// <param name="defaults">Pairs of a flag and a value, each used unless the line has that flag.</param>
    public EsoCall Run(string line, string defaults = "")
    {
        string[] words = Words(line);
        var rest = Words(defaults + " --threads 1").Chunk(2)
            .Where(pair => !words.Contains(pair[0])).SelectMany(pair => pair);
        string[] quick = words[0] == "train" && !words.Contains("--report") ? ["--no-report"] : [];
        return EsoCall.Run([.. words, .. rest, .. quick, "--json"]);
    }

    public EsoCall Train(string options) => Run("train " + options, Tiny);

    public float[] Weights(string options)
    {
        Train(options).Succeeded();
        return Model.Weights;
    }

    public EsoCall Eval(string options) => Run("eval ~/model.eso " + options);

    public EsoCall Predict(string options) => Run("predict ~/model.eso " + options, "--out ~/prediction.npy");

    public NdArray Prediction(string options)
    {
        Predict(options).Succeeded();
        return Read("prediction.npy");
    }

    /// <summary>
    /// Asserts that the saved model's prediction has, by plain loops, the error that its training reported.
    /// </summary>
    public void AssertPredictsAsMeasured(EsoCall training, string inputs, string truth)
    {
        double reported = training.Succeeded().Number("test_relative_l2");
        double measured = Arrays.RelativeErrors(Prediction(inputs), Read(truth)).Average();
        Assert.Equal(1, reported / measured, 1e-5);
    }

    public void Dispose() => folder.Dispose();

    private string[] Words(string line) =>
    [
        .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.StartsWith("~/", StringComparison.Ordinal) ? this[word[2..]] : word),
    ];
}
