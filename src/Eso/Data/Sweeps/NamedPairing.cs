namespace Eso.Data.Sweeps;

/// <summary>Without --runs or a pattern of files, pairs tables with the first target by their runs' names.</summary>
internal static class NamedPairing
{
    public static SampleSources Check(SampleSources given, Action<string> note)
    {
        if (!given.Parameters.Concat(given.Targets).Any(source => TableSelection.Of(source) is not null))
            return given;
        var first = given.Targets.Concat(given.Series).Concat(given.Parameters).First();
        if (RunNames.Of(first) is not { } runs)
            return given;
        if (TableSelection.Of(first) is { } own)
            runs = runs with { Cells = [.. own.Rows.Select(row => runs.Cells[row])] };
        HashSet<string> leftOut = [], told = [];
        Source Paired(Source source)
        {
            if (TableSelection.Of(source) is not { } selection || source.FirstFile == first.FirstFile)
                return source;
            var names = RunNames.Of(source, runs.Heading);
            if (names?.PlacesOf(runs) is not { } rows || rows.SequenceEqual(selection.Rows))
                return source;
            string path = selection.Table.Path;
            string[] strays = [.. runs.Cells.Where((_, i) => rows[i] < 0)];
            if (strays.Length > 0)
            {
                throw new InputException(
                    $"{path} has no row whose {names.Heading} names {Wording.Listed(strays, 5)} of {first.FirstFile}. "
                    + "Add the rows, or give the table with --runs, which reads only its own runs.");
            }
            string[] missing = [.. selection.Rows.Except(rows).Select(row => names.Cells[row])];
            leftOut.UnionWith(missing);
            string rest = missing is [] ? "" : $" Left out, with no partner: {string.Join(", ", missing)}.";
            if (told.Add(path))
            {
                note($"warning: the rows of {path} are not those of {first.FirstFile} in order, "
                    + $"so they are paired with them by {names.Heading}.{rest}");
            }
            return new ColumnSource(selection with { Rows = rows });
        }
        given = given with
        {
            Parameters = Array.ConvertAll(given.Parameters, Paired),
            Targets = Array.ConvertAll(given.Targets, Paired),
        };
        return given with { Runs = new RunList(runs.Cells) { LeftOut = [.. leftOut] } };
    }
}
