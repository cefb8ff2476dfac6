using System.Text.Json;
using System.Text.Json.Nodes;
using Eso.Compute;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors.Neural;

namespace Eso.Storage;

/// <param name="Given">The names of the settings that the user chose; the others are defaults.</param>
internal sealed record Checkpoint(Model Model, Snapshot Snapshot, string[] Given, FileRecord[] Data)
{
    /// <inheritdoc cref="Fitting.Experiment.IsVerbatim"/>
    public bool IsVerbatim { get; init; }
}

/// <summary>A model file with the state of its unfinished training added, as docs/model-file.md says.</summary>
internal static class CheckpointFile
{
    private const string Key = "training";

    public static void Save(Checkpoint checkpoint, string path)
    {
        var file = ModelFile.Pack(checkpoint.Model);
        var state = checkpoint.Snapshot;
        var (now, optimiser) = (state.Progress, state.Optimiser);
        file.Metadata[Key] = new JsonObject
        {
            ["fraction"] = now.Fraction,
            ["epoch"] = now.Epoch,
            ["steps"] = now.Steps,
            ["updates"] = state.Updates,
            ["seconds"] = now.Elapsed.TotalSeconds,
            ["loss_sum"] = state.EpochLoss.Sum,
            ["loss_count"] = state.EpochLoss.Count,
            ["verbatim"] = checkpoint.IsVerbatim,
            ["folds"] = new JsonArray([.. state.Folds.Select(Json)]),
            ["given"] = new JsonArray([.. checkpoint.Given.Select(name => JsonValue.Create(name))]),
            ["data"] = new JsonArray([.. checkpoint.Data.Select(Json)]),
        }.ToJsonString();
        void Add(string name, float[] values) => file.Add(name, [values.Length], values);
        Add("optimiser.mean", optimiser.Mean);
        Add("optimiser.square", optimiser.Square);
        Add("optimiser.bases", optimiser.Bases);
        Add("optimiser.covariances", optimiser.Covariances);
        Add("training.best", state.BestWeights);
        file.Add("training.losses", [state.StepLosses.Length], state.StepLosses);
        AddErrors(file, "training.tests", state.Tests);
        AddErrors(file, "training.validations", state.Validations);
        file.Save(path);
    }

    public static Checkpoint Load(string path) => ModelFile.Load(path, (file, model) =>
    {
        var json = JsonElement.Parse(file.Metadata.GetValueOrDefault(Key) ?? throw new InputException(
            $"{path} is a finished model, not a checkpoint. Move it away, and train without --resume."));
        string[] given = [.. json.GetProperty("given").EnumerateArray().Select(name => name.ToString())];
        FileRecord[] data = [.. json.GetProperty("data").EnumerateArray().Select(RecordOf)];
        int weights = model.Predictor.Parameters;
        var snapshot = ReadSnapshot(file, json, weights);
        if (ModelFile.VersionOf(file) == 1)
            return new Checkpoint(Format1.Unfinished(model), snapshot, given, data) { IsVerbatim = true };

        var validations = ReadErrors(file, "training.validations");
        float[] best = file.Floats("training.best", validations.Length > 0 ? weights : 0);
        FoldResult[] folds = json.TryGetProperty("folds", out var listed)
            ? [.. listed.EnumerateArray().Select(FoldOf)]
            : [];
        snapshot = snapshot with { Validations = validations, BestWeights = best, Folds = folds };
        return new Checkpoint(model, snapshot, given, data)
        {
            IsVerbatim = json.GetProperty("verbatim").GetBoolean(),
        };
    });

    private static Snapshot ReadSnapshot(SafeTensors file, JsonElement json, int weights)
    {
        double Number(string name) => json.GetProperty(name).GetDouble();
        var tests = ReadErrors(file, "training.tests");
        var loss = (Sum: Number("loss_sum"), Count: (int)Number("loss_count"));
        var progress = new TrainingProgress(
            Number("fraction"), (int)Number("epoch"), (long)Number("steps"), TimeSpan.FromSeconds(Number("seconds")),
            loss.Sum / loss.Count, tests.Length > 0 ? tests[^1].Error : null);
        float[] bases = file.Floats("optimiser.bases");
        var optimiser = new OptimiserState(
            file.Floats("optimiser.mean", weights), file.Floats("optimiser.square", weights),
            bases, file.Floats("optimiser.covariances", bases.Length));
        return new Snapshot(progress, (long)Number("updates"), loss, optimiser)
        {
            StepLosses = file.Doubles("training.losses"),
            Tests = tests,
        };
    }

    private static void AddErrors(SafeTensors file, string name, ErrorAtStep[] errors) =>
        file.Add(name, [errors.Length, 2], errors.SelectMany(point => new[] { point.Steps, point.Error }).ToArray());

    private static ErrorAtStep[] ReadErrors(SafeTensors file, string name) =>
        [.. file.Doubles(name).Chunk(2).Select(pair => new ErrorAtStep((long)pair[0], pair[1]))];

    private static JsonNode Json(FoldResult fold)
    {
        static JsonNode? Number(double? error) => error is { } value && double.IsFinite(value) ? value : null;
        return new JsonObject
        {
            ["fraction"] = fold.End.Fraction,
            ["epoch"] = fold.End.Epoch,
            ["steps"] = fold.End.Steps,
            ["seconds"] = fold.End.Elapsed.TotalSeconds,
            ["standing"] = Wording.Kebab($"{fold.Standing}"),
            ["errors"] = new JsonArray([.. fold.Errors.Select(row => new JsonArray([.. row.Select(Number)]))]),
        };
    }

    private static FoldResult FoldOf(JsonElement json)
    {
        double Number(string name) => json.GetProperty(name).GetDouble();
        static double?[] Row(JsonElement row) =>
            [.. row.EnumerateArray().Select(x => x.ValueKind == JsonValueKind.Null ? null : (double?)x.GetDouble())];
        var end = new TrainingProgress(
            Number("fraction"), (int)Number("epoch"), (long)Number("steps"), TimeSpan.FromSeconds(Number("seconds")),
            0, null);
        var standing = Enum.Parse<Standing>($"{json.GetProperty("standing")}", ignoreCase: true);
        return new FoldResult(end, standing, [.. json.GetProperty("errors").EnumerateArray().Select(Row)]);
    }

    private static JsonNode Json(FileRecord data) => new JsonObject { ["name"] = data.Name, ["hash"] = data.Hash };

    private static FileRecord RecordOf(JsonElement json) =>
        new($"{json.GetProperty("name")}", $"{json.GetProperty("hash")}");
}
