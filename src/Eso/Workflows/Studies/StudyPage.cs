using Eso.Evaluation;
using Eso.Models;
using Eso.Predictors;
using Eso.Reporting;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Workflows.Studies;

/// <summary>The report of a study.</summary>
internal static class StudyPage
{
    public static void Save(string path, StudyResults results, StudyFolder folder, Machine machine)
    {
        var experiment = results.Design.Experiment;
        var baseline = Baseline.OfTraining(experiment.Train, experiment.Test, experiment.Settings.PoolsFields());
        double? level = baseline.Scores.Overall.Mean;
        bool anyDiverged = results.Summaries.Any(summary => summary.Diverged > 0);
        string diverged = anyDiverged ? "Runs that diverged are not in the means." : "";
        string useless = results.OnTrainingDomain.Any(row => row.Mean < level) ? "" : ", and no row does better";
        var spread = StudyPlot.Of(results)
            .Card("spread", "Test error", "A dot is the mean, a ring one seed, and a whisker one deviation.");
        var deciles = Charts.Deciles(
            "deciles", [.. results.OnTrainingDomain.Select(row => (row.Row.Name, row.Deciles))],
            "the test samples and the seeds");
        var shared = Design.Filled(experiment, experiment.Settings);
        Html body = $"""
            <section class="card" id="table">{Html.Table(StudyTables.Cells(results))}
            <p class="note">{baseline.Name} gives {Wording.Figure(level)}{useless}.
            Seconds and epochs are those of one run.
            A gap between two rows that is no larger than their deviations may be chance. {diverged}</p></section>
            {results.Origin.Warnings()}
            <div class="charts">{spread}{deciles}</div>
            {Duel(results, folder, machine)}
            <h2>The study</h2>
            {results.Origin.Section("The settings that the rows start from", shared)}
            """;
        Page.Save(path, results.Kind.Title, results.Caption, body);
    }

    // Against the rival with the lowest mean, with the first seed that both finished.
    private static Html Duel(StudyResults results, StudyFolder folder, Machine machine)
    {
        if (results.Design.Duel is not var (key, rivals))
            return Html.None;
        var ours = results.OnTrainingDomain.Single(summary => summary.Row.Key == key);
        var pairs =
            from rival in results.OnTrainingDomain
            where rivals.Contains(rival.Row.Key)
            orderby rival.Mean
            from runs in ours.Runs.Zip(rival.Runs)
            where !runs.First.Diverged && !runs.Second.Diverged
            select (rival.Row, runs.First.Seed);
        if (pairs.FirstOrDefault() is not ({ } theirs, int seed))
            return Html.None;

        var test = results.Design.Experiment.Test;
        Runner Load(Variant row) => new(ModelFile.Load(folder.Model(row.Key, seed)), machine);
        Contender Enter(Variant row, Runner runner) => new(row.Alias ?? row.Name, runner, test, runner.Score(test));
        try
        {
            using Runner first = Load(ours.Row), second = Load(theirs);
            string best = rivals.Length > 1 ? $"; {theirs.Name} is the best baseline" : "";
            var comparison = new Comparison(Enter(ours.Row, first), Enter(theirs, second));
            return comparison.Section("test sample", $"These are the models of seed {seed}{best}.");
        }
        catch (InputException e)
        {
            return Exhibits.Without(e.Message);
        }
    }
}
