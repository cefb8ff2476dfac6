using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Cli.Commands;

internal sealed class BasisCommand : EsoCommand
{
    private const int DefaultModes = 128;

    private readonly Argument<string> file;
    private readonly Option<string> nodes, cells, output;
    private readonly Option<int?> modes;

    public BasisCommand()
        : base("basis", "Compute a mesh's Laplace-Beltrami eigenvalues and eigenvectors.")
    {
        file = AddArgument("MESH", "A mesh file; or give --nodes and --cells.");
        file.Arity = ArgumentArity.ZeroOrOne;
        nodes = AddOption<string>("--nodes", "SRC", "The nodes' coordinates, [N, 2 or 3].");
        cells = AddOption<string>(
            "--cells", "SRC", "Each cell's nodes, counted from 0 or 1. Without it, the nodes are bare points.");
        modes = AddOption<int?>(
            "--modes", "K", $"How many eigenpairs (default: {DefaultModes}, or all that a smaller mesh has).");
        output = AddOption<string>(
            "--out", "FILE", "The file to write: eigenvalues [K] and eigenvectors [N, K].", required: true);
        AddSettings("threads");
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(output);
        var given = DomainSources.OfMesh(call.GetValue(file), call.GetValue(nodes), call.GetValue(cells));
        int threads = Settings(call).Threads ?? 0;
        ArrayWriter.CheckFormat(path, 2);
        AtomicFile.CheckWritable(path, given.Files);

        var mesh = DomainReader.ReadMesh(given);
        int count = call.GetValue(modes) ?? Math.Min(DefaultModes, Eigenbasis.MostModes(mesh));
        var basis = Eigenbasis.Of(mesh, count, threads);
        foreach (string note in basis.Notes)
            terminal.Note(note);
        ArrayWriter.Write(path, [
            new("eigenvalues", new NdArray([count], basis.Values), StoredType.Float64),
            new("eigenvectors", new NdArray([mesh.Nodes, count], basis.Vectors), StoredType.Float64),
        ]);

        var json = new JsonObject
        {
            ["out"] = path,
            ["nodes"] = mesh.Nodes,
            ["modes"] = count,
            ["eigenvalues"] = new JsonArray([.. basis.Values.Select(value => JsonValues.Number(value))]),
        };
        string range = $"eigenvalues from 0 to {basis.Values[^1]:g6}";
        return new Result(
            json, $"Wrote {path}: {Wording.Counted(count, "mode")} on {mesh.Nodes} nodes, with {range}.");
    }
}
