using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Workflows.Surveys;

/// <summary>What a sweep's folder holds: its table of runs, and each run's results.</summary>
/// <param name="Kinds">Every kind of file that most runs have.</param>
/// <param name="Results">The kind that holds the <paramref name="Fields"/>; null if none has any.</param>
internal sealed record FolderSurvey(
    string Folder, Table Table, ColumnRoles Columns, RunFiles[] Kinds, RunFiles? Results, ResultField[] Fields)
{
    private const int MostTables = 20;

    /// <summary>The runs that have no file of results.</summary>
    public string[] Missing =>
        [.. Rows.Where(row => Results?.ByRow.ContainsKey(row) == false).Select(Table.NameOfRow)];

    /// <summary>The arguments of a command that trains on all of it.</summary>
    public string[] Command
    {
        get
        {
            string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Folder)));
            return
            [
                "train", "--runs", Table.Path, .. Where,
                "--param", .. Columns.Parameters.Select(column => column.Name),
                "--target", .. Fields.Select(SourceOf), .. Columns.Results.Select(column => column.Name),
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
        var tables = files.Where(Table.HasKnownExtension).OrderBy(file => file.Count(letter => letter == '/'));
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
            var (results, fields) = kinds.Where(kind => ArrayFile.HasKnownExtension(kind.Template))
                .Select(kind => (kind, Fields: ResultFields.Of(kind.ByRow.Values.Select(Within))))
                .FirstOrDefault(one => one.Fields.Length > 0);
            var columns = ColumnRoles.Of(table, hasFiles: results is not null);
            if (columns.Parameters.Length == 0 || (results is null && columns.Results.Length == 0))
                throw new InputException($"{table.Path} has no header that names both parameters and results.");
            var survey = new FolderSurvey(folder, table, columns, kinds, results, fields ?? []);
            return survey with { Domain = survey.DomainAmong(files) };
        }
        catch (InputException e)
        {
            faults.Add(e.Message);
            return null;
        }
    }

    private string SourceOf(ResultField field)
    {
        string file = Path.Join(Folder, Results!.Template);
        bool isNamedAfterFile = field.Name == Path.GetFileNameWithoutExtension(Results.ByRow.Values.First());
        return isNamedAfterFile && Fields.Length == 1 ? file : $"{file}:{field.Name}";
    }

    // Each run's own mesh, or the folder's only one, or the positions that a table gives of its rows.
    private string[] DomainAmong(string[] files)
    {
        if (Results is null || MeshFile.HasKnownExtension(Results.Template))
            return [];
        if (Kinds.FirstOrDefault(kind => MeshFile.HasKnownExtension(kind.Template)) is { } own)
            return ["--mesh", Path.Join(Folder, own.Template)];
        if (files.Where(MeshFile.HasKnownExtension).ToArray() is [var shared])
            return ["--mesh", Path.Join(Folder, shared)];
        string first = Path.Join(Folder, Results.ByRow.Values.First());
        string[] axes = ResultFields.Coordinates(first);
        return axes.Length > 0 ? ["--nodes", .. axes.Select(axis => $"{first}:{axis}")] : [];
    }
}
