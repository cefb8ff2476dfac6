using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Eso.Data;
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
        file.Metadata["dimensions"] = $"{schema.Dimensions}";
        file.Metadata["domain"] = schema.Domain switch { null => MeshPerSample, { Grid: null } => "mesh", _ => "grid" };
        if (schema.Domain is not null)
            DomainFile.Add(file, "domain", schema.Domain);
        if (schema.TargetDomain is not null)
            DomainFile.Add(file, "target_domain", schema.TargetDomain);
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
        var target = settings.BridgeBlock is null ? null : DomainFile.ReadMesh(file, "target_domain");
        var entries = JsonElement.Parse(file.Metadata["sources"]).EnumerateArray();
        Reading[] readings = [.. entries.Select((entry, i) => ReadingOf(entry, names?[i]))];
        int dimensions = int.Parse(file.Metadata["dimensions"], CultureInfo.InvariantCulture);
        return new Schema(domain, target, readings, dimensions)
        {
            History = settings.History ?? 0,
            Horizon = settings.Horizon ?? 0,
            Periodic = settings.Periodic == true,
        };
    }

    private static JsonNode Json(Reading reading) => new JsonObject
    {
        ["role"] = reading.Role.Flag(),
        ["name"] = reading.Name,
        ["axes"] = reading.Layout.AxesText,
        ["folds_time"] = reading.Layout.FoldsTime,
        ["shape"] = new JsonArray([.. reading.Layout.Shape.Select(length => JsonValue.Create(length))]),
    };

    private static Reading ReadingOf(JsonElement entry, string? name)
    {
        string Text(string key) => entry.GetProperty(key).ToString();
        var role = Enum.GetValues<Role>().Single(role => role.Flag() == Text("role"));
        Axis[] axes = Text("axes") == "" ? [] : SourceText.ParseAxes(Text("axes"));
        int[] shape = [.. entry.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())];
        var layout = new Layout(axes, shape) { FoldsTime = entry.GetProperty("folds_time").GetBoolean() };
        return new Reading(role, name ?? Text("name"), layout);
    }
}
