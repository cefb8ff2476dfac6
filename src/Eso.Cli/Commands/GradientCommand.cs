using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Models;

namespace Eso.Cli.Commands;

internal sealed class GradientCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string> output;
    private readonly Option<string?> weights;
    private readonly Option<bool> misfit;

    public GradientCommand()
        : base("gradient", "Differentiate each prediction's mean, weighted sum or misfit by the inputs.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        output = AddOption<string>("--out", "FILE", "An array file, with a gradient for each source, shaped as it was.", required: true);
        weights = AddOption<string?>("--weights", "SRC", "Weights for the sum or the misfit, shaped as the prediction or as one sample.");
        misfit = AddOption<bool>(
            "--misfit", "", "Half the sum of the squared errors. Implied by --target; a rollout's truth is its series.");
        AddSettings(["target", .. PredictCommand.InputSettings]);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var (settings, path) = (Settings(call), call.GetRequiredValue(output));
        var model = ModelFile.Load(call.GetRequiredValue(modelPath));
        var weighting = call.GetValue(weights) is { } text ? Source.Parse(text) : null;
        bool scored = call.GetValue(misfit) || settings.Target is not null;
        string[] names = Names([.. InputGradients.Sources(model).Select(reading => reading.Role)]);
        if (names.Length == 0)
            throw new InputException($"{call.GetRequiredValue(modelPath)} has no input field or parameter to differentiate by.");
        ArrayWriter.CheckFormat(path, names.Length);
        var data = Predictor.Read(
            model, settings, scored, terminal.Note,
            files => AtomicFile.CheckWritable(path, [call.GetRequiredValue(modelPath), .. files, .. weighting?.Files ?? []]));
        foreach (string warning in Trust.Of(model, data).Warnings())
            terminal.Note(warning);

        var gradients = InputGradients.Of(model, data, weighting, scored, Backends.Choose(settings, terminal.Note));
        NamedArray[] arrays = [.. names.Zip(gradients.BySource, (name, one) => new NamedArray(name, one.Array, StoredType.Float64))];
        ArrayWriter.Write(path, arrays);
        string kind = scored ? "misfit" : weighting is null ? "mean" : "weighted sum";
        var json = new JsonObject
        {
            ["objective"] = kind,
            ["values"] = Terminal.Numbers(gradients.Objectives),
            ["gradients"] = new JsonObject(
                arrays.Select(one => KeyValuePair.Create(one.Name, (JsonNode?)Terminal.Numbers(one.Array.Shape)))),
            ["out"] = path,
        };
        string written = string.Join(", ", arrays.Select(one => $"{one.Name} {Shapes.Text(one.Array.Shape)}"));
        return new Result(json, $"Wrote the gradient of each sample's {kind} to {path}: {written}.");
    }

    private static string[] Names(Role[] roles) => roles.Length == 1 ? ["gradient"] :
    [
        .. roles.Select((role, i) => roles.Take(i).Count(other => other == role) is > 0 and int earlier
            ? $"gradient_{BoundSource.Flag(role)}_{earlier + 1}"
            : $"gradient_{BoundSource.Flag(role)}"),
    ];
}
