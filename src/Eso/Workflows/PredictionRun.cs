using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors;
using Eso.Storage;

namespace Eso.Workflows;

/// <param name="Shape">Of the array of all fields, if the result is one.</param>
internal sealed record PredictionOutcome(SampleStore Samples, IReadOnlyList<string> Files, int[]? Shape, Trust Trust);

/// <summary>Applies a saved model to new sources, and writes what it predicts.</summary>
internal sealed record PredictionRun(string ModelPath, Query Query, string Output, double Confidence, Machine Machine)
{
    public PredictionOutcome Run(Action<string> note)
    {
        var model = ModelFile.Load(ModelPath);
        var samples = Query.Read(model, note, out string[] inputs);
        var meshes = MeshOutput.Takes(Output) ? new MeshOutput(Output, samples) : null;
        if (meshes is null)
            ArrayOutput.Check(Output, samples);
        var files = meshes?.Files ?? [Output];
        foreach (string file in files)
            AtomicFile.CheckWritable(file, [ModelPath, .. inputs]);

        using var runner = new Runner(model, Machine);
        var trust = runner.Judge(samples, Confidence);
        foreach (string warning in trust.Warnings())
            note(warning);
        var predictions = new Predictions(model.Schema, samples, [.. runner.Predict(samples)]);
        meshes?.Write(predictions);
        int[]? shape = meshes is null ? ArrayOutput.Write(Output, predictions) : null;
        return new PredictionOutcome(samples, files, shape, trust);
    }
}
