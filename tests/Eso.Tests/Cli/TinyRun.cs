using Eso.Formats;
using Eso.Storage;

namespace Eso.Tests.Cli;

/// <summary>
/// A folder with data.npz (x and y), and the commands to run a tiny network there. Options override the presets.
/// </summary>
internal sealed class TinyRun : IDisposable
{
    private readonly TempFolder folder = new();

    /// <summary>Noise as x, and y = 2x + 1; by default 10 samples on a 5×7 grid.</summary>
    public TinyRun(params int[] shape)
    {
        X = Arrays.Noise(1, shape.Length > 0 ? shape : [10, 5, 7]);
        Y = X.Map(x => 2 * x + 1);
        Write(X, Y);
    }

    public NdArray X { get; }

    public NdArray Y { get; }

    public string Data => this["data.npz"];

    public string Model => this["model.eso"];

    public string Checkpoint => Model + ".checkpoint";

    public float[] Weights => ModelFile.Load(Model).Weights;

    public string this[string name] => folder[name];

    public void Write(NdArray x, NdArray y) => Arrays.Write(Data, ("x", x), ("y", y));

    public EsoCall Train(params string[] options) => EsoCall.Run(TrainWords(options));

    public string[] TrainWords(params string[] options) => Words(
        options.Contains("--report") ? ["train"] : ["train", "--no-report"], options,
        ("--input", $"{Data}:x"), ("--target", $"{Data}:y"), ("--out", Model),
        ("--width", "8"), ("--layers", "1"), ("--heads", "2"), ("--modes", "6"), ("--batch", "4"), ("--lr", "3e-3"),
        options.Contains("--minutes") ? ("--minutes", "") : ("--epochs", "2"));

    public EsoCall Eval(params string[] options) =>
        Call(["eval", Model], options, ("--input", $"{Data}:x"), ("--target", $"{Data}:y"));

    public EsoCall Predict(params string[] options) =>
        Call(["predict", Model], options, ("--input", $"{Data}:x"), ("--out", this["prediction.npy"]));

    public double TestError(params string[] options) => Train(options).Succeeded().Number("test_relative_l2");

    public NdArray Prediction(params string[] options) =>
        Arrays.Read(Predict(options).Succeeded().Json.GetProperty("out").GetString()!);

    public void Dispose() => folder.Dispose();

    private static EsoCall Call(string[] command, string[] options, params (string Flag, string Value)[] presets) =>
        EsoCall.Run(Words(command, options, presets));

    private static string[] Words(string[] command, string[] options, params (string Flag, string Value)[] presets) =>
    [
        .. command, "--json", .. options,
        .. presets.Append((Flag: "--threads", Value: "1"))
            .Where(p => !options.Contains(p.Flag)).SelectMany(p => new[] { p.Flag, p.Value }),
    ];
}
