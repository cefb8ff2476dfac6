using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>
/// Without --runs, sources are paired by position. This checks them against whatever names they have, so that a
/// table in another order than its files, or with runs that failed, is still paired rightly.
/// </summary>
internal static class TablePairing
{
    public static SampleSources Check(SampleSources given, Action<string> note)
    {
        // A series of mesh files has a file for each frame.
        FileSource[] patterns =
        [
            .. Enum.GetValues<Role>().SelectMany(role => given[role].Where(s => role != Role.Series || !s.HasMesh))
                .OfType<FileSource>().Where(source => source.IsPattern),
            .. given.Domain.Meshes.Where(FilePattern.HasWildcard).Select(Source.Parse).Where(s => s.IsPattern),
        ];
        if (patterns is not [var first, ..])
            return NamedPairing.Check(given, note);
        foreach (var other in patterns.Skip(1))
            CompareNumbers(first, other, note);
        IReadOnlyList<string> files = first.Parts.Slice == Slice.Everything
            ? first.Files
            : [.. first.PerFile().Select(part => part.FirstFile)];

        HashSet<string> leftOut = [];
        Dictionary<string, Pairing?> pairings = [];
        Source Paired(Source source)
        {
            if (TableSelection.Of(source) is not { } selection)
                return source;
            var table = selection.Table;
            bool isNew = !pairings.TryGetValue(table.Path, out var pairing);
            if (isNew)
                pairings[table.Path] = pairing = RowMatcher.Match(table, first.Files);
            if (pairing is null)
                return source;
            var rowOf = first.Files.Zip(pairing.Rows).ToDictionary();
            int[] rows = [.. files.Select(file => rowOf[file])];
            if (rows.SequenceEqual(selection.Rows))
                return source;
            string[] missing = [.. selection.Rows.Except(pairing.Rows).Select(table.NameOfRow)];
            leftOut.UnionWith(missing);
            if (isNew)
                Tell(table, pairing, [.. files.Where(file => rowOf[file] < 0)], missing, note);
            return new ColumnSource(selection with { Rows = rows });
        }
        Source PairedColumn(Source source) => source is FileSource { Parts.Name: not null } ? Paired(source) : source;
        given = given with
        {
            Parameters = Array.ConvertAll(given.Parameters, Paired),
            Targets = Array.ConvertAll(given.Targets, PairedColumn),
        };
        var names = first.Files.Zip(RunList.NamesOf(first.Files)).ToDictionary();
        return given with { Runs = new RunList([.. files.Select(file => names[file])]) { LeftOut = [.. leftOut] } };
    }

    private static void Tell(Table table, Pairing pairing, string[] strays, string[] missing, Action<string> note)
    {
        if (strays.Length > 0)
        {
            throw new InputException(
                $"{table.Path} has no row whose {pairing.ColumnNames} names {Wording.Listed(strays, 5)}. "
                + "Add the rows, or give the table with --runs, which reads only its own runs' files.");
        }
        note($"warning: the rows of {table.Path} are not those of the files in order, "
            + $"so they are paired with them by {pairing.ColumnNames}.");
        if (missing.Length > 0)
            note($"warning: these runs of {table.Path} have no file, and are left out: {string.Join(", ", missing)}.");
    }

    // Two patterns that each lack another run have as many files, and yet do not pair.
    private static void CompareNumbers(FileSource first, FileSource other, Action<string> note)
    {
        bool areWhole = first.Parts.Slice == Slice.Everything && other.Parts.Slice == Slice.Everything;
        if (!areWhole || first.Files.Count != other.Files.Count)
            return;
        double[][] ours = [.. RunList.NamesOf(first.Files).Select(FileNumbers.In)];
        double[][] theirs = [.. RunList.NamesOf(other.Files).Select(FileNumbers.In)];
        if (ours.Concat(theirs).Any(numbers => numbers.Length == 0))
            return;
        double[] gaps = [.. ours.Zip(theirs, (a, b) => a[0] - b[0])];
        int odd = Array.FindIndex(gaps, gap => gap != 0);
        if (odd >= 0 && gaps.Contains(0))
        {
            note($"warning: {first.Files[odd]} is paired with {other.Files[odd]}, though other files' numbers agree. "
                + "If a run's file is missing, give a table with --runs, and write {COLUMN} in the paths.");
        }
    }
}
