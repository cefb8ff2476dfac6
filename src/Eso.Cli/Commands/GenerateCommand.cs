using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Problems;

namespace Eso.Cli.Commands;

internal sealed class GenerateCommand : EsoCommand
{
    private readonly Argument<string> kind;
    private readonly Option<int?> samples, seed, size, solveSize, frames;
    private readonly Option<double?> viscosity;
    private readonly Option<string> output, mesh, nodes, cells;
    private readonly Option<bool> morphed;
    private readonly Kind[] kinds;

    public GenerateCommand()
        : base("generate", "Solve a PDE for random inputs, to make data to train on.")
    {
        output = AddOption<string>(
            "--out", "FILE", "The file to write; for sweep, and shapes without --morphed, a folder.", required: true);
        samples = AddOption<int?>("--samples", "N", "How many samples (default: 100).");
        seed = AddOption<int?>("--seed", "S", "Seed of the random inputs (default: 0).");
        size = AddOption<int?>(
            "--size", "N", "Nodes along the saved grid (darcy: 85, navier-stokes and waves: 64, airfoil: 97).");
        solveSize = AddOption<int?>(
            "--solve-size", "N", "Nodes along the grid that is solved on (darcy: 421, navier-stokes: 256).");
        frames = AddOption<int?>("--frames", "N", "Frames in time (navier-stokes: 20, waves: 16).");
        viscosity = AddOption<double?>("--viscosity", "NU", "The viscosity (navier-stokes: 1e-5, waves: 2e-3).");
        mesh = AddOption<string>(
            "--mesh", "FILE", "mesh-darcy: the mesh to solve on (default: a plate with a notch and a hole).");
        nodes = AddOption<string>("--nodes", "SRC", "mesh-darcy: the nodes' coordinates, in place of --mesh.");
        cells = AddOption<string>("--cells", "SRC", "mesh-darcy: each cell's nodes, counted from 0 or 1.");
        morphed = AddOption<bool>("--morphed", "", "shapes: move one mesh onto every shape, and write arrays.");
        AddSettings("threads");
        kinds =
        [
            new("darcy", 2, [size, solveSize], (call, batch) =>
                DarcyGenerator.Generate(batch, call.GetValue(size) ?? 85, call.GetValue(solveSize) ?? 421)),
            new("navier-stokes", 1, [size, solveSize, frames, viscosity], NavierStokes),
            new("waves", 1, [size, frames, viscosity], Waves),
            new("airfoil", 3, [size], (call, batch) => AirfoilGenerator.Generate(batch, call.GetValue(size) ?? 97)),
            new("mesh-darcy", 4, [mesh, nodes, cells], MeshDarcy),
            new("heat", 6, [], (_, batch) => HeatGenerator.Generate(batch)),
            new("shapes", 4, [morphed], (_, batch) => ShapesGenerator.Morphed(batch)),
            new("sweep", 0, [], Generate: null),
        ];
        kind = AddArgument("KIND", string.Join(", ", kinds.Select(known => known.Name)));
    }

    public static NamedArray[] Darcy(int samples, int seed, int size, int solveSize, int threads, Terminal terminal) =>
        Solve(samples, seed, threads, terminal, batch => DarcyGenerator.Generate(batch, size, solveSize));

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(output);
        var chosen = Choose(call);
        if (chosen.Generate is not { } generate)
            return WriteSweep(call, path, terminal);
        if (chosen.Name == "shapes" && !call.GetValue(morphed))
            return WriteRuns(call, path, terminal);
        ArrayWriter.CheckFormat(path, chosen.Variables);
        AtomicFile.CheckWritable(path, GivenMesh(call).Files);
        var arrays = Solve(call, terminal, batch => generate(call, batch));
        ArrayWriter.Write(path, arrays);

        var variables = new JsonObject();
        foreach (var array in arrays)
            variables[array.Name] = new JsonObject { ["shape"] = JsonValues.Numbers(array.Array.Shape) };
        var shapes = arrays.Select(array => $"{array.Name} {Shapes.Text(array.Array.Shape)}");
        return new Result(
            new JsonObject { ["out"] = path, ["variables"] = variables },
            $"Wrote {path}: {string.Join(", ", shapes)}.");
    }

    private static T Solve<T>(int samples, int seed, int threads, Terminal terminal, Func<Batch, T> generate) =>
        ProgressDisplay.Show(terminal, display =>
        {
            void Report(int done) => display.Report(done, samples, "samples solved");
            return generate(new Batch(samples, seed, threads, Report));
        });

    private T Solve<T>(ParseResult call, Terminal terminal, Func<Batch, T> generate) =>
        Solve(SampleCount(call), call.GetValue(seed) ?? 0, Settings(call).Threads ?? 0, terminal, generate);

    private int SampleCount(ParseResult call) => call.GetValue(samples) ?? 100;

    private Kind Choose(ParseResult call)
    {
        string name = call.GetRequiredValue(kind);
        var chosen = Array.Find(kinds, known => known.Name == name)
            ?? throw new InputException(
                $"There is no generator '{name}'. {Spelling.Suggest(name, kinds.Select(known => known.Name))}");
        foreach (var option in kinds.SelectMany(other => other.Options).Except(chosen.Options))
        {
            if (call.GetResult(option) is { Implicit: false })
            {
                var users = kinds.Where(other => other.Options.Contains(option)).Select(other => other.Name);
                throw new InputException(
                    $"{name} does not use {option.Name}, which is for {string.Join(", ", users)}. Leave it out.");
            }
        }
        return chosen;
    }

    private DomainSources GivenMesh(ParseResult call) =>
        DomainSources.OfMesh(call.GetValue(mesh), call.GetValue(nodes), call.GetValue(cells));

    private NamedArray[] NavierStokes(ParseResult call, Batch batch) => NavierStokesGenerator.Generate(
        batch,
        call.GetValue(size) ?? 64,
        call.GetValue(solveSize) ?? 256,
        call.GetValue(frames) ?? 20,
        call.GetValue(viscosity) ?? 1e-5);

    private NamedArray[] Waves(ParseResult call, Batch batch) => WavesGenerator.Generate(
        batch, call.GetValue(size) ?? 64, call.GetValue(frames) ?? 16, call.GetValue(viscosity) ?? 2e-3);

    private NamedArray[] MeshDarcy(ParseResult call, Batch batch)
    {
        var given = GivenMesh(call);
        var domain = given.Files.Any() ? DomainReader.ReadMesh(given) : MeshDarcyGenerator.Plate();
        return new MeshDarcyGenerator(domain).Generate(batch);
    }

    private Result WriteRuns(ParseResult call, string folder, Terminal terminal)
    {
        if (string.IsNullOrWhiteSpace(folder) || (ArrayFile.HasKnownExtension(folder) && !Directory.Exists(folder)))
        {
            throw new InputException(
                $"shapes writes a folder of .vtu files, not '{folder}'. Name one, or add --morphed for arrays.");
        }
        string RunPath(int sample) => Path.Combine(folder, $"run{sample}.vtu");
        AtomicFile.CheckWritable(RunPath(0), []);
        foreach (string earlier in Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder, "run*.vtu") : [])
        {
            // A pattern would take a leftover for one of the new samples.
            string number = Path.GetFileNameWithoutExtension(earlier)["run".Length..];
            bool isPlainNumber = int.TryParse(number, out int sample) && number == $"{sample}";
            if (!isPlainNumber || sample < 0 || sample >= SampleCount(call))
            {
                throw new InputException(
                    $"{earlier} would be left among the new runs. Remove it, or choose another folder.");
            }
            AtomicFile.CheckWritable(earlier, []);
        }

        var runs = Solve(call, terminal, ShapesGenerator.Meshed);
        foreach (var (sample, run) in runs.Index())
            VtuWriter.Write(RunPath(sample), run.Mesh, [("source", 1, run.Source), ("solution", 1, run.Solution)]);
        int[] counts = Array.ConvertAll(runs, run => run.Mesh.Nodes);
        return new Result(
            new JsonObject { ["out"] = folder, ["files"] = runs.Length, ["nodes"] = JsonValues.Numbers(counts) },
            $"Wrote {RunPath(0)} to run{runs.Length - 1}.vtu: "
            + $"source and solution on meshes of {counts.Min()} to {counts.Max()} nodes.");
    }

    private Result WriteSweep(ParseResult call, string folder, Terminal terminal)
    {
        if (string.IsNullOrWhiteSpace(folder) || (ArrayFile.HasKnownExtension(folder) && !Directory.Exists(folder)))
            throw new InputException($"sweep writes a folder with a table and its runs, not '{folder}'. Name one.");
        string table = Path.Combine(folder, "doe.csv");
        string RunPath(int sample) => Path.Combine(folder, SweepGenerator.RunName(sample), "result.vtu");
        AtomicFile.CheckWritable(table, []);

        var generator = new SweepGenerator();
        int designSeed = call.GetValue(seed) ?? 0;
        var runs = Solve(call, terminal, batch => generator.Generate(batch, designSeed));
        string text = SweepGenerator.TableText(runs, designSeed);
        CheckNoOtherSweep(folder, table, text, runs.Length);

        // The table comes first, so that the same call can finish an interrupted one.
        AtomicFile.Write(table, text);
        foreach (var (sample, run) in runs.Index())
        {
            VtuWriter.Write(
                RunPath(sample), generator.Mesh, [("temperature", 1, run.Temperature), ("flux", 3, run.Flux)]);
        }
        int nodeCount = generator.Mesh.Nodes;
        return new Result(
            new JsonObject { ["out"] = folder, ["table"] = table, ["runs"] = runs.Length, ["nodes"] = nodeCount },
            $"Wrote {table} and {RunPath(0)} to {SweepGenerator.RunName(runs.Length - 1)}: "
            + $"temperature and flux on a mesh of {nodeCount} nodes.");
    }

    // The folder may hold an engineer's own runs, so only the very same sweep is written over.
    private static void CheckNoOtherSweep(string folder, string table, string text, int runs)
    {
        if (!Directory.Exists(folder))
            return;
        bool isSame = File.Exists(table) && InputFile.Guard(table, () => File.ReadAllText(table)) == text;
        var ours = Enumerable.Range(0, isSame ? runs : 0).Select(SweepGenerator.RunName).ToHashSet();
        string? other = File.Exists(table) && !isSame
            ? table
            : Directory.GetFileSystemEntries(folder, "run_*").Order().FirstOrDefault(
                entry => !ours.Contains(Path.GetFileName(entry)));
        if (other is not null)
            throw new InputException($"{other} belongs to another sweep. Remove that sweep, or choose another folder.");
    }

    /// <summary>A generator, the number of arrays that it makes if any, and the options of its own.</summary>
    private sealed record Kind(
        string Name, int Variables, Option[] Options, Func<ParseResult, Batch, NamedArray[]>? Generate);
}
