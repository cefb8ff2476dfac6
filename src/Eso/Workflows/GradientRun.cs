using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors;
using Eso.Storage;

namespace Eso.Workflows;

internal sealed record GradientOutcome(double[] Objectives, NamedArray[] Arrays);

/// <summary>Differentiates a saved model's objective by its sources. A scored query asks for the misfit.</summary>
internal sealed record GradientRun(string ModelPath, Query Query, Source? Weights, string Output, Machine Machine)
{
    public GradientOutcome Run(Action<string> note)
    {
        var model = ModelFile.Load(ModelPath);
        string[] names = Names([.. InputGradients.Sources(model).Select(reading => reading.Role)]);
        if (names.Length == 0)
            throw new InputException($"{ModelPath} has no input field or parameter to differentiate by.");
        ArrayWriter.CheckFormat(Output, names.Length);
        var samples = Query.Read(model, note, out string[] inputs);
        AtomicFile.CheckWritable(Output, [ModelPath, .. inputs, .. Weights?.Files ?? []]);

        using var runner = new Runner(model, Machine);
        foreach (string warning in runner.Judge(samples).Warnings())
            note(warning);
        var (objectives, gradients) = InputGradients.Of(runner, samples, Weights, misfit: Query.Scored);
        NamedArray[] arrays =
            [.. names.Zip(gradients, (name, one) => new NamedArray(name, one.Array, StoredType.Float64))];
        ArrayWriter.Write(Output, arrays);
        return new GradientOutcome(objectives, arrays);
    }

    private static string[] Names(Role[] roles) => roles.Length == 1
        ? ["gradient"]
        : SourceNames.Distinct(roles.Select(role => $"gradient_{role.Flag()}"), Role.Input);
}
