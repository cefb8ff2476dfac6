using System.Text.Json;
using System.Text.Json.Nodes;
using Eso.Compute;
using Eso.Formats;
using Eso.Models;

namespace Eso.Training;

/// <param name="Given">The names of the settings that the user chose; the others are defaults.</param>
internal sealed record Checkpoint(Model Model, Snapshot Snapshot, string[] Given, FileRecord[] Data);

/// <summary>A model file with the state of its unfinished training added, as docs/model-file.md says.</summary>
internal static class CheckpointFile
{
    private const string Key = "training";

    public static void Save(Checkpoint checkpoint, string path)
    {
        var (file, state) = (ModelFile.Pack(checkpoint.Model), checkpoint.Snapshot);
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
            ["given"] = new JsonArray([.. checkpoint.Given.Select(name => JsonValue.Create(name))]),
            ["data"] = new JsonArray([.. checkpoint.Data.Select(data => new JsonObject { ["name"] = data.Name, ["hash"] = data.Hash })]),
        }.ToJsonString();
        file.Add("optimiser.mean", [optimiser.Mean.Length], optimiser.Mean);
        file.Add("optimiser.square", [optimiser.Square.Length], optimiser.Square);
        file.Add("optimiser.bases", [optimiser.Bases.Length], optimiser.Bases);
        file.Add("optimiser.covariances", [optimiser.Covariances.Length], optimiser.Covariances);
        file.Add("training.losses", [state.StepLosses.Length], state.StepLosses);
        file.Add("training.tests", [state.Tests.Length, 2], state.Tests.SelectMany(test => new[] { test.Steps, test.Error }).ToArray());
        file.Save(path);
    }

    public static Checkpoint Load(string path) => ModelFile.Load(path, (file, model) =>
    {
        var json = JsonElement.Parse(file.Metadata.GetValueOrDefault(Key)
            ?? throw new InputException($"{path} is a finished model, not a checkpoint. Move it away, and train without --resume."));
        double Number(string name) => json.GetProperty(name).GetDouble();
        (long Steps, double Error)[] tests = [.. file.Doubles("training.tests").Chunk(2).Select(pair => ((long)pair[0], pair[1]))];
        var loss = (Sum: Number("loss_sum"), Count: (int)Number("loss_count"));
        var progress = new TrainingProgress(
            Number("fraction"), (int)Number("epoch"), (long)Number("steps"), TimeSpan.FromSeconds(Number("seconds")),
            loss.Sum / loss.Count, tests.Length > 0 ? tests[^1].Error : null);
        float[] bases = file.Floats("optimiser.bases");
        var optimiser = new OptimiserState(
            file.Floats("optimiser.mean", model.Weights.Length), file.Floats("optimiser.square", model.Weights.Length),
            bases, file.Floats("optimiser.covariances", bases.Length));
        return new Checkpoint(
            model, new Snapshot(progress, (long)Number("updates"), loss, optimiser, file.Doubles("training.losses"), tests),
            [.. json.GetProperty("given").EnumerateArray().Select(name => name.ToString())],
            [.. json.GetProperty("data").EnumerateArray().Select(RecordOf)]);
    });

    private static FileRecord RecordOf(JsonElement json) => new($"{json.GetProperty("name")}", $"{json.GetProperty("hash")}");
}
