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
            "FILE", "An array file, a mesh or a model; or a sweep's folder, to get a command that trains.");

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(file);
        if (Directory.Exists(path))
            return SurveyOutput.Of(FolderSurvey.Of(path));
        if (MeshFile.HasKnownExtension(path))
            return OfMesh(path);
        bool isModel = Path.GetExtension(path).ToLowerInvariant() is ".eso" or ".safetensors";
        return isModel ? OfModel(ModelFile.Load(path)) : OfArrays(path);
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
        List<string> lines = [.. Wording.Table(rows), .. faults];
        if (ArrayFile.HasKnownExtension(path))
        {
            var (arrays, table) = OfArrays(path);
            foreach (var (key, value) in arrays)
                json[key] = value?.DeepClone();
            lines.AddRange(["", .. table]);
        }
        return new Result(json, lines);
    }

    private static Result OfArrays(string path)
    {
        using var arrays = ArrayFile.Open(path);
        JsonObject variables = [], skipped = [];
        List<string[]> rows = [["name", "shape", "type", "min", "max", ""]];
        foreach (var variable in arrays.Variables)
        {
            var (min, max, sum, nonFinite) = variable.Summarise();
            variables[variable.Name] = new JsonObject
            {
                ["shape"] = JsonValues.Numbers(variable.Shape),
                ["dtype"] = variable.DType,
                ["sum"] = JsonValues.Number(sum),
                ["min"] = JsonValues.Number(min),
                ["max"] = JsonValues.Number(max),
                ["non_finite"] = nonFinite,
            };
            string? on = variable.IsOnCells ? "cell" : variable is MemoryVariable { IsOnNodes: true } ? "node" : null;
            if (on is not null)
                variables[variable.Name]!["on"] = on;
            string place = on is null ? "" : $"on {on}s";
            string warning = nonFinite > 0 ? $"{nonFinite} NaN or infinite" : "";
            string shape = Shapes.Text(variable.Shape);
            string notes = string.Join(", ", new[] { place, warning }.Where(note => note != ""));
            rows.Add([variable.Name, shape, variable.DType, $"{min:g6}", $"{max:g6}", notes]);
        }
        foreach (var (name, reason) in arrays.Skipped)
            skipped[name] = reason;
        var refusals = arrays.Skipped.Select(entry => $"'{entry.Name}' cannot be used: {entry.Reason}.");
        var json = new JsonObject { ["variables"] = variables, ["skipped"] = skipped };
        if (arrays.Times.Count > 0)
            json["times"] = new JsonArray([.. arrays.Times.Select(time => (JsonNode)time)]);
        return new Result(json, [.. Wording.Table(rows), .. TimeLines(arrays.Times), .. refusals]);
    }

    private static string[] TimeLines(IReadOnlyList<double> times) => times switch
    {
        [] => [],
        [var only] => [$"The values are those at time {only:g6}."],
        _ => [$"It holds {times.Count} times, from {times[0]:g6} to {times[^1]:g6}. The values are the last's."],
    };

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
