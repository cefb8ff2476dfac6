using System.Text.Json;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry.Algebra;
using Eso.Geometry.Morphing;
using Eso.Predictors.Reduced;

namespace Eso.Storage;

/// <summary>A reduced predictor in the model file: its outline as JSON, and its numbers as tensors.</summary>
internal static class ReducedFile
{
    private const string Key = "reduced";

    public static bool IsIn(SafeTensors file) => file.Metadata.ContainsKey(Key);

    public static void Add(SafeTensors file, ReducedPredictor predictor)
    {
        if (predictor.Reference is { } reference)
            DomainFile.Add(file, $"{Key}.reference", new Domain(reference.Mesh));
        var inputs = predictor.Blocks.Select((block, i) => Add(file, $"{Key}.input.{i}", block));
        var fields = predictor.Fields.Select((field, i) => Add(file, $"{Key}.field.{i}", field));
        file.Metadata[Key] = new JsonObject
        {
            ["inputs"] = new JsonArray([.. inputs]),
            ["fields"] = new JsonArray([.. fields]),
            ["powers"] = new JsonArray([.. predictor.Fields.Select(field => JsonValue.Create(field.Power))]),
            ["carriers"] = (int)(predictor.Reference?.Carriers ?? Carriers.Nodes),
        }.ToJsonString();
    }

    public static ReducedPredictor Read(SafeTensors file, Schema schema)
    {
        var json = JsonElement.Parse(file.Metadata[Key]);
        var mesh = schema.Domain is null ? DomainFile.ReadMesh(file, $"{Key}.reference").Mesh : null;
        IEnumerable<JsonElement> Listed(string key) => json.GetProperty(key).EnumerateArray();
        var inputs = Listed("inputs").Select((block, i) => ReadBlock(file, $"{Key}.input.{i}", block));
        var fields = Listed("fields").Select((field, i) => ReadField(file, $"{Key}.field.{i}", field));
        if (json.TryGetProperty("powers", out var powers))
            fields = fields.Select((field, i) => field with { Power = powers[i].GetDouble() });
        var carriers = json.TryGetProperty("carriers", out var flags) ? (Carriers)flags.GetInt32() : Carriers.Nodes;
        var reference = mesh is null ? null : new ReferenceMesh(mesh, carriers);
        return new ReducedPredictor(schema, reference, [.. inputs], [.. fields]);
    }

    private static JsonObject Add(SafeTensors file, string name, InputBlock block)
    {
        if (block.Basis is not null)
            Add(file, $"{name}.basis", block.Basis.Modes);
        return new JsonObject
        {
            ["channels"] = JsonValues.Numbers([block.First, block.Count, block.Channels]),
            ["history"] = block.IsHistory,
            ["uniform"] = block.IsUniform,
            ["shape"] = block.IsShape,
        };
    }

    private static InputBlock ReadBlock(SafeTensors file, string name, JsonElement json)
    {
        var channels = json.GetProperty("channels");
        return new InputBlock(channels[0].GetInt32(), channels[1].GetInt32(), channels[2].GetInt32())
        {
            IsHistory = json.GetProperty("history").GetBoolean(),
            IsUniform = json.GetProperty("uniform").GetBoolean(),
            IsShape = json.GetProperty("shape").GetBoolean(),
            Basis = file.Contains($"{name}.basis") ? new SnapshotBasis(Matrix(file, $"{name}.basis")) : null,
        };
    }

    private static JsonArray Add(SafeTensors file, string name, ReducedField field)
    {
        Add(file, $"{name}.basis", field.Basis.Modes);
        return new JsonArray([.. field.Regressors.Select((regressor, i) => Add(file, $"{name}.{i}", regressor))]);
    }

    private static ReducedField ReadField(SafeTensors file, string name, JsonElement json) => new(
        new SnapshotBasis(Matrix(file, $"{name}.basis")),
        [.. json.EnumerateArray().Select((regressor, i) => ReadRegressor(file, $"{name}.{i}", regressor))]);

    private static JsonObject Add(SafeTensors file, string name, Regressor regressor)
    {
        var (floors, centres, gains) = regressor.Scaling;
        file.Add($"{name}.scaling", [3, floors.Length], (double[])[.. floors, .. centres, .. gains]);
        Add(file, $"{name}.points", regressor.Points);
        JsonNode Json(GaussianProcess process, int i)
        {
            var (shape, rates, trend, nugget) = process.Kernel;
            file.Add($"{name}.{i}.rates", [rates.Length], rates);
            file.Add($"{name}.{i}.mean", [process.Mean.Length], process.Mean);
            Add(file, $"{name}.{i}.weights", process.Weights);
            return new JsonObject { ["shape"] = Wording.Kebab($"{shape}"), ["trend"] = trend, ["nugget"] = nugget };
        }
        return new JsonObject
        {
            ["weight"] = regressor.Weight,
            ["splits_size"] = regressor.SplitsSize,
            ["kernels"] = new JsonArray([.. regressor.Processes.Select(Json)]),
        };
    }

    private static Regressor ReadRegressor(SafeTensors file, string name, JsonElement json)
    {
        var points = Matrix(file, $"{name}.points");
        double[][] scaling = [.. file.Doubles($"{name}.scaling", 3, points.Columns).Chunk(points.Columns)];
        GaussianProcess Process(JsonElement entry, int i)
        {
            var kernel = new Kernel(
                Enum.Parse<KernelShape>($"{entry.GetProperty("shape")}", ignoreCase: true),
                file.Doubles($"{name}.{i}.rates", points.Columns),
                entry.GetProperty("trend").GetDouble(), entry.GetProperty("nugget").GetDouble());
            var weights = Matrix(file, $"{name}.{i}.weights");
            return new GaussianProcess(kernel, file.Doubles($"{name}.{i}.mean", weights.Columns), weights);
        }
        GaussianProcess[] processes = [.. json.GetProperty("kernels").EnumerateArray().Select(Process)];
        bool splitsSize = json.GetProperty("splits_size").GetBoolean();
        return new Regressor(new InputScaling(scaling[0], scaling[1], scaling[2]), points, processes, splitsSize)
        {
            Weight = json.GetProperty("weight").GetDouble(),
        };
    }

    private static void Add(SafeTensors file, string name, Dense matrix) =>
        file.Add(name, [matrix.Rows, matrix.Columns], matrix.Values);

    private static Dense Matrix(SafeTensors file, string name)
    {
        int[] shape = file.Shape(name);
        return new Dense(file.Doubles(name, shape[0], shape[1]), 0, shape[0], shape[1], shape[1]);
    }
}
