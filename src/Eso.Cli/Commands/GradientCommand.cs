using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class GradientCommand : ModelCommand
{
    private readonly Option<string> output;
    private readonly Option<string?> weights;
    private readonly Option<bool> misfit;

    public GradientCommand()
        : base("gradient", "Differentiate each prediction's mean, weighted sum or misfit by the inputs.")
    {
        output = AddOption<string>(
            "--out", "FILE", "An array file, with a gradient for each source, shaped as it was.", required: true);
        weights = AddOption<string?>(
            "--weights", "SRC", "Weights for the sum or the misfit, shaped as the prediction or as one sample.");
        misfit = AddOption<bool>(
            "--misfit", "",
            "Half the sum of the squared errors. Implied by --target; a rollout's truth is its series.");
        AddSettings(["target", .. InputSettings]);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(output);
        var weighting = call.GetValue(weights) is { } text ? Source.Parse(text) : null;
        var query = QueryOf(call);
        query = query with { Scored = call.GetValue(misfit) || Settings(call).Target is not null };
        var machine = Backends.Choose(Settings(call), terminal.Note);
        var (objectives, arrays) = new GradientRun(ModelPath(call), query, weighting, path, machine).Run(terminal.Note);

        string sum = weighting is null ? "mean" : "weighted sum";
        string kind = query.Scored ? "misfit" : sum;
        var json = new JsonObject
        {
            ["objective"] = kind,
            ["values"] = JsonValues.Numbers(objectives),
            ["gradients"] = JsonValues.Object(arrays, one => one.Name, one => JsonValues.Numbers(one.Array.Shape)),
            ["out"] = path,
        };
        string written = string.Join(", ", arrays.Select(one => $"{one.Name} {Shapes.Text(one.Array.Shape)}"));
        return new Result(json, $"Wrote the gradient of each sample's {kind} to {path}: {written}.");
    }
}
