using System.Text.RegularExpressions;
using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Workflows.Surveys;

/// <summary>What a sweep's folder holds: its table of runs, and each run's results.</summary>
/// <param name="Kinds">Every kind of file that most runs have.</param>
/// <param name="Results">The kind that holds the <paramref name="Fields"/>; null if none has any.</param>
internal sealed partial record FolderSurvey(
    string Folder, Table Table, ColumnRoles Columns, RunFiles[] Kinds, RunFiles? Results, ResultField[] Fields)
{
    private const int MostTables = 20;

    /// <summary>The sources in a second table that holds the same runs' results.</summary>
    public string[] OtherResults { get; private init; } = [];

    /// <summary>The runs that have no file of results.</summary>
    public string[] Missing =>
        [.. Rows.Where(row => Results?.ByRow.ContainsKey(row) == false).Select(Table.NameOfRow)];

    /// <summary>The arguments of a command that trains on all of it.</summary>
    public string[] Command
    {
        get
        {
            string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Folder)));
            // The order of the table's columns is to change no prediction.
            static IEnumerable<string> Sorted(TableColumn[] columns) =>
                columns.Select(column => column.Name).Order(StringComparer.Ordinal);
            return
            [
                "train", "--runs", Table.Path, .. Where,
                "--param", .. Sorted(Columns.Parameters),
                "--target", .. Fields.Select(SourceOf), .. Sorted(Columns.Results), .. OtherResults,
                .. Domain, "--out", $"{(name is "" or ['-', ..] ? "model" : name)}.eso",
            ];
        }
    }

    /// <summary>The options that say where the fields lie, unless their own files do.</summary>
    private string[] Domain { get; init; } = [];

    private IEnumerable<int> Rows => Enumerable.Range(0, Table.Rows);

    // A failed run with no results needs no condition, and training then names it.
    private string[] Where
    {
        get
        {
            if (Columns.Status is not { } status)
                return [];
            bool Failed(int row) => !status.Cells[row].Equals(Columns.Good, StringComparison.OrdinalIgnoreCase);
            bool LooksWhole(int row) => Results?.ByRow.ContainsKey(row) != false
                && Columns.Results.All(column => column.FaultAt(row, needsNumber: true) is null);
            bool needsCondition = Rows.Any(row => Failed(row) && LooksWhole(row));
            return needsCondition ? ["--where", $"{status.Name}={Columns.Good}"] : [];
        }
    }

    public static FolderSurvey Of(string folder)
    {
        string[] files = InputFile.Guard(folder, () => RunFiles.Readable(folder));
        var tables = files.Where(Table.HasKnownExtension).OrderBy(file => file.Count(letter => letter == '/'))
            .ThenByDescending(file => DesignName().IsMatch(file))
            .ThenBy(file => file.Any(char.IsAsciiDigit));
        List<string> faults = [];
        var attempts = tables.Take(MostTables).Select(file => TrySurvey(folder, file, files, faults));
        FolderSurvey? numbersAlone = null;
        foreach (var survey in attempts.OfType<FolderSurvey>())
        {
            if (survey.Results is not null)
                return survey;
            numbersAlone ??= survey;
        }
        string found = files.Length == 0 ? "It holds no file that eso reads." : $"It holds {Wording.Listed(files, 5)}.";
        return numbersAlone ?? throw new InputException(
            $"{folder} is a folder with no table of runs that eso can use. {faults.FirstOrDefault() ?? found} "
            + "Put a CSV or .xlsx table in it, with a header and a row for each run; or inspect one file.");
    }

    private static FolderSurvey? TrySurvey(string folder, string file, string[] files, List<string> faults)
    {
        string Within(string path) => Path.Join(folder, path);
        try
        {
            var table = Table.Read(Within(file));
            var kinds = RunFiles.Of(table, files);
            if (kinds.Any(kind => kind.ByRow.ContainsValue(file)))
                return null;
            var (results, fields) = kinds
                .Where(kind => ArrayFile.HasKnownExtension(kind.Template) && !RunFiles.IsDeck(kind.Template))
                .Select(kind => (kind, Fields: ResultFields.Of(kind.ByRow.Values.Select(Within))))
                .FirstOrDefault(one => one.Fields.Length > 0);
            var beside = files.Where(other => other != file && !kinds.Any(kind => kind.ByRow.ContainsValue(other)));
            string[] others = results is null ? ResultsBeside(table, beside.Select(Within)) : [];
            bool hasFiles = results is not null || others.Length > 0;
            var columns = ColumnRoles.Of(table, hasFiles);
            if (columns.Parameters.Length == 0 || (!hasFiles && columns.Results.Length == 0))
                throw new InputException($"{table.Path} has no header that names both parameters and results.");
            var survey = new FolderSurvey(folder, table, columns, kinds, results, fields ?? []);
            return survey with { Domain = survey.DomainAmong(files), OtherResults = others };
        }
        catch (InputException e)
        {
            faults.Add(e.Message);
            return null;
        }
    }

    // The new columns of numbers in the first table that has the same runs: by their names, or else by their count.
    private static string[] ResultsBeside(Table runs, IEnumerable<string> files)
    {
        string[] ResultsIn(string path)
        {
            try
            {
                var other = Table.Read(path);
                bool isAlike = RunNames.Of(runs.Label()) is { } ours && RunNames.Of(other.Label()) is { } theirs
                    ? theirs.PlacesOf(ours) is not null
                    : other.Rows == runs.Rows;
                var added = other.Columns.Where(column => column.Name != "" && runs.Find(column.Name) is null);
                var numbers = added.Where(column => isAlike && column.IsNumeric() && !column.IsRunNumber());
                return [.. numbers.Select(column => $"{path}:{column.Name}")];
            }
            catch (InputException)
            {
                return [];
            }
        }
        var found = files.Where(Table.HasKnownExtension).Take(MostTables).Select(ResultsIn);
        return found.FirstOrDefault(sources => sources.Length > 0) ?? [];
    }

    [GeneratedRegex("doe|design|param|input|runs|sweep", RegexOptions.IgnoreCase)]
    private static partial Regex DesignName();

    private string SourceOf(ResultField field)
    {
        string file = Path.Join(Folder, Results!.Template);
        bool isNamedAfterFile = field.Name == Path.GetFileNameWithoutExtension(Results.ByRow.Values.First());
        return isNamedAfterFile && Fields.Length == 1 ? file : $"{file}:{field.Name}";
    }

    // A mesh file, or the positions that a table gives of its rows, or else the mesh of a deck.
    private string[] DomainAmong(string[] files)
    {
        if (Results is null || MeshFile.HasKnownExtension(Results.Template))
            return [];
        if (MeshAmong(files, file => MeshFile.HasKnownExtension(file) && !RunFiles.IsDeck(file)) is { } mesh)
            return ["--mesh", Path.Join(Folder, mesh.Source)];
        string first = Path.Join(Folder, Results.ByRow.Values.First());
        string[] axes = ResultFields.Coordinates(first);
        if (axes.Length > 0)
            return ["--nodes", .. axes.Select(axis => $"{first}:{axis}")];
        return MeshAmong(files, RunFiles.IsDeck) is { } deck && FitsFields(Path.Join(Folder, deck.First))
            ? ["--mesh", Path.Join(Folder, deck.Source)]
            : [];
    }

    // Each run's own, or the folder's only one.
    private (string Source, string First)? MeshAmong(string[] files, Func<string, bool> isMesh)
    {
        if (Kinds.FirstOrDefault(kind => isMesh(kind.Template)) is { } own)
            return (own.Template, own.ByRow.Values.First());
        return files.Where(isMesh).ToArray() is [var shared] ? (shared, shared) : null;
    }

    private bool FitsFields(string deck)
    {
        try
        {
            var mesh = MeshFile.Read(deck);
            return Fields.Any(field => field.Shape.Contains(mesh.Nodes) || field.Shape.Contains(mesh.CellCount));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
