using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Problems;

namespace Eso.Cli.Commands;

internal sealed class GenerateCommand : EsoCommand
{
    private readonly Argument<string> kind;
    private readonly Option<int?> samples, seed, size, solveSize;
    private readonly Option<string> output;

    public GenerateCommand()
        : base("generate", "Solve a PDE for random inputs, to make data to train on.")
    {
        kind = AddArgument("KIND", "darcy");
        output = AddOption<string>("--out", "FILE", "The file to write.", required: true);
        samples = AddOption<int?>("--samples", "N", "How many samples (default: 100).");
        seed = AddOption<int?>("--seed", "S", "Seed of the random inputs (default: 0).");
        size = AddOption<int?>("--size", "N", "Nodes along a side of the saved grid (default: 85).");
        solveSize = AddOption<int?>("--solve-size", "N", "Nodes along a side of the grid that is solved on (default: 421).");
        AddSettings("threads");
    }

    public static NamedArray[] Darcy(int samples, int seed, int size, int solveSize, int threads, Terminal terminal)
    {
        var (coefficient, solution) = ProgressDisplay.Show(terminal, display =>
            DarcyGenerator.Generate(samples, seed, size, solveSize, threads, done => display.Report(done, samples, "samples solved")));
        return [new("coeff", coefficient, StoredType.Float32), new("sol", solution, StoredType.Float32)];
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(output), name = call.GetRequiredValue(kind);
        if (name != "darcy")
            throw new InputException($"There is no generator '{name}'. {Spelling.Suggest(name, ["darcy"])}");
        ArrayWriter.CheckFormat(path, 2);
        AtomicFile.CheckWritable(path, []);
        var arrays = Darcy(
            call.GetValue(samples) ?? 100, call.GetValue(seed) ?? 0, call.GetValue(size) ?? 85, call.GetValue(solveSize) ?? 421,
            Settings(call).Threads ?? 0, terminal);
        ArrayWriter.Write(path, arrays);

        var variables = new JsonObject();
        foreach (var array in arrays)
            variables[array.Name] = new JsonObject { ["shape"] = Terminal.Numbers(array.Array.Shape) };
        return new Result(
            new JsonObject { ["out"] = path, ["variables"] = variables },
            $"Wrote {path}: {string.Join(", ", arrays.Select(array => $"{array.Name} {Shapes.Text(array.Array.Shape)}"))}.");
    }
}
