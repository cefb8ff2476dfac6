using System.CommandLine;
using Eso.Formats;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Settings;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class DemoCommand : EsoCommand
{
    private const int Samples = 600, Tests = 100, Size = 43, SolveSize = 127;

    private readonly Option<string?> output;
    private readonly ReportOptions report;

    public DemoCommand()
        : base("demo", "In about a minute: make Darcy flow data, train on it, and draw the result.")
    {
        output = AddOption<string?>(
            "--out", "DIR", "The folder for the data, the model, the picture and the report (default: eso-demo).");
        report = new ReportOptions(this);
        AddSettings("epochs", "minutes", "threads");
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string folder = call.GetValue(output) ?? "eso-demo";
        string data = Path.Combine(folder, "darcy.npz"), modelPath = Path.Combine(folder, "darcy.eso");
        string picture = Path.Combine(folder, "darcy.png");
        foreach (string path in (string[])[data, modelPath, picture])
            AtomicFile.CheckWritable(path, []);
        var request = report.Read(call);
        if (request is not null)
            Report.Check(request.PathFor(modelPath), [data, modelPath, picture]);
        var defaults = new RunSettings
        {
            Input = [$"{data}:coeff"],
            Target = [$"{data}:sol"],
            Test = Tests,
            Model = Architecture.Eso,
            Out = modelPath,
        };
        var settings = Settings(call, defaults);
        if (settings is { Epochs: null, Minutes: null })
            settings = settings with { Minutes = 0.75 };

        terminal.Note($"$ eso generate darcy --samples {Samples} --size {Size} --solve-size {SolveSize} --out {data}");
        ArrayWriter.Write(data, GenerateCommand.Darcy(Samples, 0, Size, SolveSize, settings.Threads ?? 0, terminal));
        string length = settings.Epochs is null ? $"--minutes {settings.Minutes}" : $"--epochs {settings.Epochs}";
        terminal.Note(
            $"$ eso train --input {data}:coeff --target {data}:sol --test {Tests} --model eso {length} "
            + $"--picture {picture} --out {modelPath}");
        var journal = new Journal(terminal.Note);
        var training = new TrainingRequest(settings, Backends.ForTraining(settings, journal.Note))
        {
            Picture = picture,
            Report = request,
            Title = "Darcy flow: permeability to pressure",
        };
        return TrainCommand.Train(new TrainingRun(training, journal), terminal);
    }
}
