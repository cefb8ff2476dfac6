using Eso.Reporting;
using Eso.Models;

namespace Eso.Cli.Studies;

/// <summary>The report of a study.</summary>
internal static class StudyPage
{
    public static void Save(string path, StudyResults results, StudyFolder folder, Machine machine)
    {
        var split = results.Design.Split;
        string[][] cells = StudyTables.Cells(results);
        var baseline = Baseline.OfTraining(split.Train, split.Test);
        string diverged = results.Summaries.Any(summary => summary.Diverged > 0) ? "Runs that diverged are not in the means." : "";
        string useless = results.OnTrainingDomain.Any(row => row.Mean < baseline.Errors.Mean) ? "" : ", and no row does better";
        Html body = $"""
            <section class="card" id="table"><table>
            <tr>{Html.Each(cells[0], cell => $"<th>{cell}</th>")}</tr>
            {Html.Each(cells[1..], row => $"<tr>{Html.Each(row, cell => $"<td>{cell}</td>")}</tr>")}</table>
            <p class="note">{baseline.Name} gives {Wording.Figure(baseline.Errors.Mean)}{useless}. Seconds and epochs are those of one run.
            A gap between two rows that is no larger than their deviations may be chance. {diverged}</p></section>
            {results.Origin.Warnings()}
            <div class="charts">
            {StudyPlot.Of(results).Card("spread", "Test error", "A dot is the mean, a ring one seed, and a whisker one deviation.")}
            {Charts.Deciles([.. results.OnTrainingDomain.Select(row => (row.Row.Name, row.Deciles))], "the test samples and the seeds")}
            </div>
            {Duel(results, folder, machine)}
            <h2>The study</h2>
            {results.Origin.Section("The settings that the rows start from", Design.Filled(split, split.Settings))}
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
            from rival in results.OnTrainingDomain.Where(summary => rivals.Contains(summary.Row.Key)).OrderBy(summary => summary.Mean)
            from runs in ours.Runs.Zip(rival.Runs)
            where !runs.First.Diverged && !runs.Second.Diverged
            select (rival.Row, runs.First.Seed);
        if (pairs.FirstOrDefault() is not ({ } theirs, int seed))
            return Html.None;

        var test = results.Design.Split.Test;
        Contender Load(Variant row)
        {
            var model = ModelFile.Load(folder.Model(row.Key, seed));
            return new(row.Alias ?? row.Name, model, test, Errors.Of(model, test, machine));
        }
        try
        {
            string which = $"These are the models of seed {seed}{(rivals.Length > 1 ? $"; {theirs.Name} is the best baseline" : "")}.";
            return new Comparison(Load(ours.Row), Load(theirs)).Section("test sample", machine, which);
        }
        catch (InputException e)
        {
            return Exhibits.Without(e.Message);
        }
    }
}
