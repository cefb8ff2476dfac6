using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Models;
using Eso.Settings;
using Eso.Storage;
using Eso.Workflows.Surveys;

namespace Eso.Cli.Commands;

internal sealed class InspectCommand : EsoCommand
{
    private readonly Argument<string> file;

    public InspectCommand()
        : base(
            "inspect",
            "Say what a sweep's folder, an array file, a mesh or a model holds.") =>
        file = AddArgument(
            "FILE", "An array file, a mesh, a pattern or a model; or a sweep's folder, to get a command that trains.");

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(file);
        if (Directory.Exists(path))
            return SurveyOutput.Of(FolderSurvey.Of(path));
        if (FilePattern.HasWildcard(path) && !File.Exists(path))
            return OfPattern(path);
        if (MeshFile.HasKnownExtension(path))
            return With(OfMesh(path), ArrayFile.HasKnownExtension(path) ? ArrayListing.OfFile(path) : null);
        bool isModel = Path.GetExtension(path).ToLowerInvariant() is ".eso" or ".safetensors";
        return isModel ? OfModel(ModelFile.Load(path)) : ArrayListing.OfFile(path);
    }

    private static Result With(Result first, Result? second)
    {
        if (second is null)
            return first;
        foreach (var (key, value) in second.Json)
            first.Json[key] = value?.DeepClone();
        return new Result(first.Json, [.. first.Lines, "", .. second.Lines]);
    }

    private static Result OfPattern(string pattern)
    {
        var files = FilePattern.Expand(pattern);
        if (files is [])
            throw new InputException($"No file matches {pattern}. Check the pattern; for a sweep, name its folder.");
        string names = files.Count > 4 ? $"{files[0]}, {files[1]}, …, {files[^1]}" : string.Join(", ", files);
        var result = new Result(
            new JsonObject { ["files"] = JsonValues.Texts(files) },
            [$"{Wording.Counted(files.Count, "file")}, in this order: {names}"]);
        if (MeshFile.HasKnownExtension(files[0]))
        {
            var (json, lines) = OfMesh(files[0]);
            result = With(result, new Result(json, ["The mesh of the first:", .. lines]));
        }
        bool hasArrays = ArrayFile.HasKnownExtension(files[0]) || !MeshFile.HasKnownExtension(files[0]);
        return With(result, hasArrays ? ArrayListing.OfPattern(files) : null);
    }

    private static Result OfMesh(string path)
    {
        var mesh = MeshFile.Read(path);
        JsonObject cells = [];
        List<string[]> rows = [["nodes", $"{mesh.Nodes}"]];
        foreach (var kind in mesh.Cells.GroupBy(CellType.NameOf))
        {
            int count = kind.Sum(block => block.Count);
            cells[kind.Key] = count;
            rows.Add([kind.Key, $"{count}"]);
        }
        JsonArray bounds = [];
        for (int axis = 0; axis < 3; axis++)
        {
            var along = Enumerable.Range(0, mesh.Nodes).Select(node => mesh.Points[3 * node + axis]);
            double min = along.Min(), max = along.Max();
            bounds.Add(new JsonArray(min, max));
            rows.Add([$"{"xyz"[axis]}", $"{min:g6} to {max:g6}"]);
        }
        var json = new JsonObject { ["nodes"] = mesh.Nodes, ["cells"] = cells, ["bounds"] = bounds };
        var faults = MeshFaults.Of(mesh);
        json["faults"] = new JsonArray([.. faults.Select(fault => (JsonNode)fault)]);
        return new Result(json, [.. Wording.Table(rows), .. faults]);
    }

    private static JsonObject Json(Field field) =>
        new() { ["components"] = field.Components, ["on"] = Wording.Kebab($"{field.Location}").TrimEnd('s') };

    private static JsonObject Json(RunParameter parameter) => parameter.Categories is { } all
        ? new() { ["categories"] = JsonValues.Texts(all) }
        : new() { ["low"] = parameter.Low, ["high"] = parameter.High, ["logarithmic"] = parameter.IsLogarithmic };

    private static Result OfModel(Model model)
    {
        var settings = JsonNode.Parse(SettingsJson.Text(model.Settings))!.AsObject();
        var (schema, weights) = (model.Schema, model.Predictor.Parameters);
        var parameters = schema.Parameters.Select(one => one.Parameter).Where(one => !one.IsLabel).ToList();
        var json = new JsonObject
        {
            ["parameters"] = weights,
            ["nodes"] = schema.Domain?.UserMesh?.Nodes ?? schema.Domain?.Nodes,
            ["run_parameters"] = JsonValues.Object(parameters.DistinctBy(one => one.Name), one => one.Name, Json),
            ["fields"] = JsonValues.Object(schema.Fields, field => field.Name, Json),
            ["settings"] = settings,
        };
        string Text(JsonNode? value) => value is JsonArray list ? string.Join(' ', list) : $"{value}";
        return new Result(json, [
            $"A model of {weights} weights on {schema.Domain?.ToString() ?? "a mesh per sample"}.",
            .. schema.Readings.Select(reading => $"{reading.Role.Flag()} {reading.Name}: {reading.Layout}"),
            .. parameters.Select(parameter => $"  {parameter.Name}: {parameter.Range}"),
            .. Wording.Table([.. settings.Select(entry => (string[])[$"--{entry.Key}", Text(entry.Value)])]),
        ]);
    }
}
