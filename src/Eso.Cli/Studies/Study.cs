using Eso.Reporting;
using Eso.Models;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Studies;

/// <summary>Trains whatever runs a study's folder still lacks.</summary>
/// <param name="origin">Its notes grow as the study goes on.</param>
internal sealed class Study(StudyKind kind, Design design, StudyFolder folder, Machine machine, Provenance origin, Action<string> note)
{
    private Model? ruler;

    /// <param name="files">All that the data were read from.</param>
    public StudyResults Complete(int[] seeds, IEnumerable<string> files, Terminal terminal)
    {
        // Seeds are the outer loop, so that a study that is cut short has every row.
        var planned = (
            from seed in seeds
            from row in design.Variants
            select (Row: row, Seed: seed, Print: Fingerprint.Of(Design.Filled(design.Split, Seeded(row, seed))))).ToArray();
        var shared = Fingerprint.Of(Design.Filled(design.Split, design.Split.Settings));
        shared["stride"] = $"{design.Stride}";
        folder.Claim(new StudyRecord(kind.Name, shared, [.. files.Select(Fingerprint.Of)]));
        RunRecord?[] runs = [.. planned.Select(run => folder.Find(run.Row.Key, run.Seed, run.Print))];
        if (runs.Count(run => run is not null) is > 0 and int done)
            terminal.Note($"{done} of the {runs.Length} runs are already in {folder.Location}.");

        StudyResults Results() => new(kind, design, [.. runs.OfType<RunRecord>()], origin);
        foreach (var (i, (row, seed, print)) in planned.Index().Where(run => runs[run.Index] is null))
        {
            terminal.Note($"run {i + 1} of {runs.Length}: {row.Name}, seed {seed}");
            folder.Add(runs[i] = Train(row, seed, print, terminal));
            StudyTables.Save(Results(), folder);
        }
        StudyTables.Save(Results(), folder);
        return Results();
    }

    private static RunSettings Seeded(Variant row, int seed) => row.Settings with { Seed = seed };

    private RunRecord Train(Variant row, int seed, Dictionary<string, string> print, Terminal terminal)
    {
        var split = design.Split with { Settings = Seeded(row, seed) };
        var model = Trainer.Prepare(split, note);
        int stepsPerEpoch = (split.Train.Count - 1) / model.Settings.Batch!.Value + 1;
        var last = default(TrainingProgress);
        RunRecord Record(Dictionary<int, double> errors, double[]? deciles) => new(
            row.Key, seed, model.Weights.Length, last.Elapsed.TotalSeconds, (double)last.Steps / stepsPerEpoch, errors, deciles, print);

        double? error;
        try
        {
            error = ProgressDisplay.Show(
                terminal, display => Trainer.Train(model, split, machine, new() { Report = now => display.Report(last = now) }))
                .TestErrors.Mean;
        }
        catch (DivergenceException)
        {
            error = null;
        }
        if (!double.IsFinite(error ?? double.NaN))
        {
            terminal.Note($"warning: {row.Name} diverged with seed {seed}. The study goes on without this run; a lower --lr may help.");
            return Record([], null);
        }

        ModelFile.Save(model, folder.Model(row.Key, seed));
        var errors = design.Tests.Select(test => (test.Stride, Error: test.Stride == design.Stride ? error : ErrorOn(test, model, row)))
            .Where(test => double.IsFinite(test.Error ?? double.NaN)).ToDictionary(test => test.Stride, test => test.Error!.Value);
        // On a mesh the sensitivity depends on the basis, so one model's serves for all.
        ruler ??= Trainer.Prepare(design.Split, note);
        double[]? deciles = SensitivityDeciles.OfAll(model, ruler, split.Test, machine)?.Errors;
        return Record(errors, deciles?.All(double.IsFinite) == true ? deciles : null);
    }

    private double? ErrorOn(TestSet test, Model model, Variant row)
    {
        try
        {
            return Errors.Of(model, test.Data, machine).Mean;
        }
        catch (InputException e)
        {
            note($"warning: {row.Name} has no error on {test.Data.Domains[0]}: {e.Message}");
            return null;
        }
    }
}
