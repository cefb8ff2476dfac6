using Eso.Data;
using Eso.Fitting;

namespace Eso.Reporting;

/// <summary>The predictors that were tried, with their errors on samples that they had not seen.</summary>
internal static class CandidateTable
{
    public static Html Of(Selection? selection, IReadOnlyList<Field> fields)
    {
        if (selection is not { Reason: not "" })
            return Html.None;
        string[] Row(Candidate candidate) =>
        [
            candidate.Name == selection.Predictor ? $"{candidate.Name} (chosen)" : candidate.Name,
            .. candidate.Errors.Select(Wording.Figure),
        ];
        string[][] cells = [["predictor", .. fields.Select(field => field.Name)], .. selection.Candidates.Select(Row)];
        return $"""
            <section class="card" id="candidates"><h3>The choice of predictor</h3><p>{selection.Reason}</p>
            {(selection.Candidates.Length > 0 ? Html.Table(cells) : Html.None)}
            <p class="note">The choice rests on training samples alone. Since it takes the lowest of these errors, they
            are a little hopeful: trust the test error above.</p></section>
            """;
    }
}
