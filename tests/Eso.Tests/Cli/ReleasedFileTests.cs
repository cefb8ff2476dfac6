using System.Text.Json;

namespace Eso.Tests.Cli;

/// <summary>
/// Files that a release wrote must open in every later one. The folder Format1 holds them, with what they
/// predicted then, and the JSON of some calls.
/// Never write those again: a new format gets a folder of its own.
/// </summary>
public sealed class ReleasedFileTests : IDisposable
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Format1");
    private static readonly JsonElement Answers =
        JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, "answers.json")));

    private readonly Workbench bench = new();

    public ReleasedFileTests()
    {
        string later = Path.Combine(AppContext.BaseDirectory, "Format2");
        foreach (string file in Directory.GetFiles(Folder).Concat(Directory.GetFiles(later)))
            File.Copy(file, bench[Path.GetFileName(file)]);
    }

    public static TheoryData<string> Calls => [.. Answers.EnumerateObject().Select(call => call.Name)];

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("grid", "--input ~/x.npy --param ~/p.npy")]
    [InlineData("patches", "--input ~/x.npy")]
    [InlineData("rollout", "--series ~/u.npy")]
    [InlineData("query", "--input ~/x.npy")]
    [InlineData("space-time", "--input ~/x.npy")]
    [InlineData("bridge", "--input ~/flat.npy")]
    [InlineData("meshes", "--input ~/shape1.vtu:a")]
    [InlineData("fno", "--input ~/x.npy")]
    [InlineData("norm", "--input ~/x.npy")]
    [InlineData("transolver", "--input ~/x.npy")]
    [InlineData("fields", "--input ~/x.npy")]
    public void A_model_of_format_1_predicts_what_it_did(string name, string inputs)
    {
        var call = bench.Run($"predict ~/{name}.eso {inputs} --confidence 0.5 --out ~/now.npy").Succeeded();
        AssertSame(name, "now.npy", 1e-4);
        Assert.True(call.Number("error_bound") > 0);
    }

    [Theory]
    [InlineData("stopped", "--target ~/y.npy --epochs 400", "resumed")]
    [InlineData("stopped-fields", "--target ~/y.npy ~/v.npy --epochs 100", "resumed-fields")]
    public void A_checkpoint_of_format_1_ends_where_it_did(string name, string options, string prediction)
    {
        var resumed = bench.Train($"--input ~/x.npy {options} --modes 4 --out ~/{name}.eso --resume");
        Assert.Contains("Resuming from", resumed.Succeeded().Error);
        bench.Run($"predict ~/{name}.eso --input ~/x.npy --out ~/now.npy").Succeeded();
        AssertSame(prediction, "now.npy", 1e-3);
    }

    [Fact]
    public void An_fno_of_format_2_that_does_not_state_its_head_keeps_it_and_ends_where_it_did()
    {
        const string Run = "--input ~/x.npy --target ~/y.npy --model fno --width 3 --modes 2 --epochs 100 --lr 1e-3";
        bench.Train($"{Run} --decoder-width 128 --out ~/stopped-fno.eso --resume").Refused("was 12 and is now 128");
        Assert.Contains("Resuming from", bench.Train($"{Run} --out ~/stopped-fno.eso --resume").Succeeded().Error);
        bench.Run("predict ~/stopped-fno.eso --input ~/x.npy --out ~/now.npy").Succeeded();
        AssertSame("resumed-fno", "now.npy", 1e-3);
    }

    [Fact]
    public void A_model_of_format_1_gains_named_fields_and_keeps_them_when_saved_again()
    {
        Surrogate.Load(bench["fields.eso"]).Save(bench["again.eso"]);
        var model = Surrogate.Load(bench["again.eso"]);
        // Its test errors were pooled, and say nothing of either field.
        Assert.Equal([("y", 1, null), ("v", 2, null)], model.Fields.Select(f => (f.Name, f.Components, f.TestError)));
        var predicted = bench.Run("predict ~/again.eso --input ~/x.npy --confidence 0.5 --out ~/now.npy").Succeeded();
        AssertSame("fields", "now.npy", 1e-4);
        Assert.Equal(model.TestError, predicted.Number("error_bound"));
    }

    [Theory]
    [MemberData(nameof(Calls))]
    public void A_command_still_gives_every_key_and_value_that_it_did(string line)
    {
        string[] words = [.. line.Split(' ').Select(InBench), "--json"];
        Assert.NotEmpty(Answers.GetProperty(line).EnumerateObject());
        AssertHolds(Answers.GetProperty(line), EsoCall.Run(words).Succeeded().Json, "");
    }

    private string InBench(string word) => word.StartsWith("~/", StringComparison.Ordinal) ? bench[word[2..]] : word;

    // An object may have gained keys. Times depend on the machine, and so does the rounding of other numbers.
    private void AssertHolds(JsonElement then, JsonElement now, string key)
    {
        Assert.True(then.ValueKind == now.ValueKind, $"{key} was {then} and is {now}.");
        switch (then.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (var entry in then.EnumerateObject())
                    AssertHolds(entry.Value, now.GetProperty(entry.Name), entry.Name);
                break;
            case JsonValueKind.Array:
                Assert.Equal(then.GetArrayLength(), now.GetArrayLength());
                foreach (var (before, after) in then.EnumerateArray().Zip(now.EnumerateArray()))
                    AssertHolds(before, after, key);
                break;
            case JsonValueKind.Number when key != "seconds":
                double change = Math.Abs(now.GetDouble() - then.GetDouble());
                Assert.True(change <= 1e-3 * Math.Abs(then.GetDouble()), $"{key} was {then} and is {now}.");
                break;
            case JsonValueKind.String:
                Assert.Equal(InBench(then.GetString()), now.GetString());
                break;
        }
    }

    private void AssertSame(string name, string file, double tolerance)
    {
        var (then, now) = (bench.Read($"{name}.npy"), bench.Read(file));
        Assert.Equal(then.Shape, now.Shape);
        double range = then.Values.Max() - then.Values.Min();
        Assert.Equal(then.Values, now.Values, (a, b) => Math.Abs(a - b) <= tolerance * range);
    }
}
