using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Settings;

namespace Eso.Storage;

/// <summary>What a model file says of the data, whatever its predictor: the sources and the domains.</summary>
internal static class SchemaFile
{
    private const string MeshPerSample = "mesh-per-sample";

    public static void Add(SafeTensors file, Schema schema)
    {
        file.Metadata["sources"] = new JsonArray([.. schema.Readings.Select(Json)]).ToJsonString();
        foreach (var (i, reading) in schema.Readings.Index())
        {
            if (reading.Mask is not { } mask)
                continue;
            file.Add($"sources.{i}.mask", [mask.Entries.Length], mask.Entries);
            file.Add($"sources.{i}.fill", [mask.Fill.Length + 2], (double[])[mask.Length, mask.Marker, .. mask.Fill]);
        }
        file.Metadata["dimensions"] = $"{schema.Dimensions}";
        file.Metadata["domain"] = schema.Domain switch { null => MeshPerSample, { Grid: null } => "mesh", _ => "grid" };
        if (schema.Domain is not null)
            DomainFile.Add(file, "domain", schema.Domain);
        if (schema.TargetDomain is not null)
            DomainFile.Add(file, "target_domain", schema.TargetDomain);
        if (schema.Shapes.Count > 0)
            file.Metadata["shapes"] = new JsonArray([.. schema.Shapes.Select(s => (JsonNode)s.Run)]).ToJsonString();
        foreach (var (i, (_, parameters, mesh)) in schema.Shapes.Index())
        {
            file.Add($"shapes.{i}.parameters", [parameters.Length], parameters);
            DomainFile.Add(file, $"shapes.{i}", new Domain(mesh));
        }
    }

    /// <param name="names">Those of the sources, where the file lacks them.</param>
    public static Schema Read(SafeTensors file, RunSettings settings, string[]? names)
    {
        var domain = file.Metadata["domain"] switch
        {
            MeshPerSample => null,
            "grid" => DomainFile.ReadGrid(file, "domain"),
            _ => DomainFile.ReadMesh(file, "domain"),
        };
        bool isBridged = settings.BridgeBlock is not null || file.Contains("target_domain.points");
        var target = isBridged ? DomainFile.ReadMesh(file, "target_domain") : null;
        var entries = JsonElement.Parse(file.Metadata["sources"]).EnumerateArray();
        Reading[] readings = [.. entries.Select((entry, i) => ReadingOf(entry, names?[i]))];
        readings = [.. readings.Select((reading, i) => reading with { Mask = MaskOf(file, $"sources.{i}", reading) })];
        int dimensions = int.Parse(file.Metadata["dimensions"], CultureInfo.InvariantCulture);
        var locations = readings.ToLookup(one => target is not null && one.Role.LiesWithTargets(), one => one.Location);
        Domain? Carrying(Domain? mesh, bool ofTargets) =>
            mesh is null ? null : Locations.Carrying(mesh, locations[ofTargets]);
        KnownShape Shape(JsonElement run, int i) =>
            new($"{run}", file.Doubles($"shapes.{i}.parameters"), DomainFile.ReadMesh(file, $"shapes.{i}").Mesh!);
        var shapes = JsonElement.Parse(file.Metadata.GetValueOrDefault("shapes") ?? "[]").EnumerateArray();
        return new Schema(Carrying(domain, ofTargets: false), Carrying(target, ofTargets: true), readings, dimensions)
        {
            Shapes = [.. shapes.Select(Shape)],
            History = settings.History ?? 0,
            Horizon = settings.Horizon ?? 0,
            Periodic = settings.Periodic == true,
        };
    }

    private static Mask? MaskOf(SafeTensors file, string name, Reading reading)
    {
        if (!file.Contains($"{name}.mask"))
            return null;
        double[] numbers = file.Doubles($"{name}.fill", reading.Layout.Channels + 2);
        int[] entries = DomainFile.NodeNumbers(file, $"{name}.mask", (int)numbers[0]);
        return new Mask((int)numbers[0], entries, numbers[2..]) { Marker = numbers[1] };
    }

    private static JsonNode Json(Reading reading) => new JsonObject
    {
        ["role"] = reading.Role.Flag(),
        ["name"] = reading.Name,
        ["axes"] = reading.Layout.AxesText,
        ["folds_time"] = reading.Layout.FoldsTime,
        ["complex"] = reading.Layout.IsComplex,
        ["time_step"] = reading.TimeStep,
        ["shape"] = new JsonArray([.. reading.Layout.Shape.Select(length => JsonValue.Create(length))]),
        ["on"] = Wording.Kebab($"{reading.Location}"),
        ["parameters"] = new JsonArray([.. reading.Parameters.Select(Json)]),
    };

    private static JsonNode Json(RunParameter parameter) => new JsonObject
    {
        ["name"] = parameter.Name,
        ["has_heading"] = parameter.HasHeading,
        ["is_label"] = parameter.IsLabel,
        ["low"] = parameter.Low,
        ["high"] = parameter.High,
        ["logarithmic"] = parameter.IsLogarithmic,
        ["categories"] = parameter.Categories is { } all ? new JsonArray([.. all.Select(one => (JsonNode)one)]) : null,
    };

    private static RunParameter ParameterOf(JsonElement entry) => new($"{entry.GetProperty("name")}")
    {
        HasHeading = entry.GetProperty("has_heading").GetBoolean(),
        IsLabel = entry.GetProperty("is_label").GetBoolean(),
        Low = entry.GetProperty("low").GetDouble(),
        High = entry.GetProperty("high").GetDouble(),
        IsLogarithmic = entry.GetProperty("logarithmic").GetBoolean(),
        Categories = entry.GetProperty("categories") is { ValueKind: JsonValueKind.Array } all
            ? [.. all.EnumerateArray().Select(one => $"{one}")]
            : null,
    };

    private static Reading ReadingOf(JsonElement entry, string? name)
    {
        string Text(string key) => entry.GetProperty(key).ToString();
        var role = Enum.GetValues<Role>().Single(role => role.Flag() == Text("role"));
        Axis[] axes = Text("axes") == "" ? [] : SourceText.ParseAxes(Text("axes"));
        int[] shape = [.. entry.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())];
        var layout = new Layout(axes, shape) { FoldsTime = entry.GetProperty("folds_time").GetBoolean() };
        if (name is not null)
            return new Reading(role, name, layout) { Location = role == Role.Param ? Location.Run : Location.Nodes };
        bool Has(string key, JsonValueKind kind) => entry.TryGetProperty(key, out var value) && value.ValueKind == kind;
        return new Reading(role, Text("name"), layout with { IsComplex = Has("complex", JsonValueKind.True) })
        {
            TimeStep = Has("time_step", JsonValueKind.Number) ? entry.GetProperty("time_step").GetDouble() : null,
            Location = Enum.Parse<Location>(Text("on"), ignoreCase: true),
            Parameters = [.. entry.GetProperty("parameters").EnumerateArray().Select(ParameterOf)],
        };
    }
}
