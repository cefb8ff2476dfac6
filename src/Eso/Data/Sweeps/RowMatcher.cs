using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>Which row of a table each file belongs to.</summary>
/// <param name="By">The columns that name the files.</param>
/// <param name="Rows">For each file, its row; −1 if it has none.</param>
internal sealed record Pairing(TableColumn[] By, int[] Rows)
{
    public string ColumnNames =>
        string.Join(" and ", By.Select(column => column.Name == "" ? "a column" : column.Name));
}

/// <summary>Finds the columns of a table that name some files, by their text or by a number in their paths.</summary>
internal static class RowMatcher
{
    /// <summary>Null if no column names the files. Refuses columns that disagree, or that may be misleading.</summary>
    public static Pairing? Match(Table table, IReadOnlyList<string> files)
    {
        // The unnamed column of pandas counts rows, not runs.
        bool hasHeader = table.Columns.Any(column => column.Name != "");
        var columns = table.Columns.Where(column => !hasHeader || column.Name != "" || !column.IsNumeric()).ToList();
        if (columns.Where(column => !column.IsNumeric()).Select(column => ByText(column, files)).OfType<Pairing>()
            .MaxBy(pairing => pairing.Rows.Count(row => row >= 0)) is { } named)
        {
            return named;
        }

        var clues = NumberClues([.. columns.Where(Columns.IsNumeric)], files).ToList();
        var found = clues.Select(clue => Joined([clue])).OfType<Pairing>().ToList();
        if (found.Count == 0 && clues.Count > 1 && Joined(clues) is { } joint)
            return joint;
        if (found.Exists(pairing => pairing.By[0].IsRunNumber()))
            found.RemoveAll(pairing => !pairing.By[0].IsRunNumber());
        if (found.Find(other => !other.Rows.SequenceEqual(found[0].Rows)) is { } rival)
            throw Doubt(table, $"both {found[0].ColumnNames} and {rival.ColumnNames} may number the files");
        if (found.Count == 0 && files.Count > 1 && columns.Find(IsShuffledLabel) is { } label)
            throw Doubt(table, $"its rows are not in the order of {label.Name}, which does not name {files[0]}");
        return found.FirstOrDefault();
    }

    private static bool IsShuffledLabel(TableColumn column) => column.IsRunNumber() && !column.Ascends();

    private static InputException Doubt(Table table, string reason) => new(
        $"{table.Path} cannot be paired with the files: {reason}. "
        + "Give the table with --runs, and write {COLUMN} in the files' path.");

    // A file belongs to the row with the longest cell that its path holds as a whole word.
    private static Pairing? ByText(TableColumn column, IReadOnlyList<string> files)
    {
        static string Word(string cell) =>
            FileNumbers.Plain(ArrayFile.HasKnownExtension(cell) ? Path.ChangeExtension(cell, null) : cell);
        string[] words = Array.ConvertAll(column.Cells, Word);
        int RowOf(string file)
        {
            string path = FileNumbers.Plain(file);
            var holders = words.Index().Where(word => word.Item != "" && HoldsWord(path, word.Item)).ToList();
            var longest = holders.FindAll(word => word.Item.Length == holders.Max(other => other.Item.Length));
            return longest is [var only] ? only.Index : -1;
        }
        int[] rows = [.. files.Select(RowOf)];
        int[] paired = [.. rows.Where(row => row >= 0)];
        return 2 * paired.Length >= files.Count && AllDiffer(paired) ? new Pairing([column], rows) : null;
    }

    private static bool HoldsWord(string path, string word)
    {
        bool Continues(int at) => at >= 0 && at < path.Length && char.IsLetterOrDigit(path[at]);
        for (int at = 0; (at = path.IndexOf(word, at, StringComparison.Ordinal)) >= 0; at++)
        {
            if (!Continues(at - 1) && !Continues(at + word.Length))
                return true;
        }
        return false;
    }

    // Each column that has every file's number at some place in their paths, with each file's rows.
    private static IEnumerable<(TableColumn Column, int[][] Rows)> NumberClues(
        TableColumn[] columns, IReadOnlyList<string> files)
    {
        double[][] numbers = [.. files.Select(FileNumbers.In)];
        int places = numbers.Min(own => own.Length);
        return
            from place in Enumerable.Range(0, places)
            where numbers.Any(own => own[place] != numbers[0][place])
            from column in columns
            let byValue = column.Numbers.Index().ToLookup(row => Math.Abs(row.Item ?? double.NaN), row => row.Index)
            where numbers.All(own => byValue.Contains(own[place]))
            select (column, Array.ConvertAll(numbers, own => byValue[own[place]].ToArray()));
    }

    // Null unless the clues together leave each file one row of its own.
    private static Pairing? Joined(List<(TableColumn Column, int[][] Rows)> clues)
    {
        int[] Shared(int file) =>
            [.. clues.Select(clue => clue.Rows[file].AsEnumerable()).Aggregate(Enumerable.Intersect)];
        int[][] left = [.. Enumerable.Range(0, clues[0].Rows.Length).Select(Shared)];
        int[] rows = [.. left.SelectMany(own => own)];
        return left.All(own => own.Length == 1) && AllDiffer(rows)
            ? new Pairing([.. clues.Select(clue => clue.Column).Distinct()], rows)
            : null;
    }

    private static bool AllDiffer(int[] rows) => rows.Distinct().Count() == rows.Length;
}
