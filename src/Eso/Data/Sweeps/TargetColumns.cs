namespace Eso.Data.Sweeps;

/// <summary>A table of results beside parameters alone has no domain: each of its columns is a target.</summary>
internal static class TargetColumns
{
    /// <summary>A wider table is more likely a field along a line.</summary>
    private const int MostColumns = 32;

    /// <param name="trained">Null in training. A model splits a table only into the targets that it has.</param>
    public static SampleSources Split(SampleSources given, Schema? trained)
    {
        bool givesNoField = given is { Inputs: [], Coordinates: [], ParFields: [] }
            && given.Domain.IsEmpty && given.TargetDomain.IsEmpty;
        bool hasNoField = trained?.Fields.All(field => field.Location == Location.Run) ?? givesNoField;
        if (!hasNoField)
            return given;
        IEnumerable<Source> Columns(Source source)
        {
            bool hasOwnAxes = source is FileSource { Axes: not null };
            if (hasOwnAxes || TableSelection.Of(source) is not { IsColumn: false, HasHeadings: true } table)
                return [source];
            var results = table.Chosen.Where(column => column.IsNumeric() && !column.IsRunNumber()).ToList();
            if (trained is not null && results.Count > trained.Fields.Count)
                results.RemoveAll(column => trained.Fields.All(field => field.Name != column.Name));
            if (results.Count is 0 or > MostColumns)
                return [source];
            return results.Select(column => new ColumnSource(
                table with { Text = $"{table.Text}:{column.Name}", Chosen = [column], IsColumn = true }));
        }
        return given with { Targets = [.. given.Targets.SelectMany(Columns)] };
    }
}
