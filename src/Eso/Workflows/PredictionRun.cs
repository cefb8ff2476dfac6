using Eso.Formats;
using Eso.Models;
using Eso.Predictors;
using Eso.Storage;

namespace Eso.Workflows;

/// <param name="Shape">Of the array of all fields, if the result is one.</param>
internal sealed record PredictionOutcome(
    Predictions Predictions, IReadOnlyList<string> Files, int[]? Shape, Trust Trust);

/// <summary>Applies a saved model to new sources, and writes what it predicts.</summary>
/// <param name="Output">May be null where every target is one number a run.</param>
internal sealed record PredictionRun(string ModelPath, Query Query, string? Output, double Confidence, Machine Machine)
{
    public PredictionOutcome Run(Action<string> note)
    {
        var model = ModelFile.Load(ModelPath);
        if (Output is null && model.Schema.HasSpatialField)
        {
            throw new InputException(
                "--out is required: the model predicts fields. Name a file, such as new.vtu or new.npz.");
        }
        var samples = Query.Read(model, note, out string[] inputs);
        var meshes = Output is not null && MeshOutput.Takes(Output) ? new MeshOutput(Output, samples) : null;
        bool byName = samples.AreRows || Query.Set.Count > 0;
        bool asTable = byName && Output is not null && TableOutput.Takes(Output, model.Schema);
        string? arrays = meshes is null && !asTable ? Output : null;
        if (arrays is not null)
            ArrayOutput.Check(arrays, samples);
        var files = meshes?.Files ?? (Output is null ? [] : [Output]);
        foreach (string file in files)
            AtomicFile.CheckWritable(file, [ModelPath, .. inputs]);

        using var runner = new Runner(model, Machine);
        var trust = runner.Judge(samples, Confidence);
        foreach (string warning in trust.Warnings())
            note(warning);
        var predictions = Predictions.By(runner, samples);
        meshes?.Write(predictions);
        if (asTable)
            TableOutput.Write(Output!, predictions);
        int[]? shape = arrays is null ? null : ArrayOutput.Write(arrays, predictions);
        return new PredictionOutcome(predictions, files, shape, trust);
    }
}
