using System.Text.RegularExpressions;
using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Workflows.Surveys;

/// <summary>One kind of file that most runs of a table have.</summary>
/// <param name="Template">Its path within the folder, with {COLUMN}.</param>
/// <param name="ByRow">The path of each row that has one.</param>
internal sealed partial record RunFiles(string Template, SortedDictionary<int, string> ByRow)
{
    private const int Depth = 5, MostEntries = 500_000;

    // A solver's own files come before their exports, and files with a mesh before bare arrays.
    private static readonly string[] Preferred =
    [
        ".foam", ".frd", ".encas", ".case", ".e", ".exo", ".ex2", ".xdmf", ".xmf", ".vtkhdf", ".pvd", ".vtm", ".pvtu",
        ".pvtp", ".pvti", ".pvtr", ".pvts", ".vtu", ".vtp", ".vti", ".vtr", ".vts", ".vtk",
    ];

    private static readonly string[] Decks = [".inp", ".bdf", ".nas", ".fem"];

    /// <summary>Whether it is a solver's input, which has no results. Other programs use such names too.</summary>
    public static bool IsDeck(string path) => Decks.Contains(Path.GetExtension(path).ToLowerInvariant());

    /// <summary>The files that eso can read, as paths within the folder. An OpenFOAM case counts as one.</summary>
    public static string[] Readable(string folder)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = Depth };
        string[] all =
        [
            .. Directory.EnumerateFiles(folder, "*", options).Take(MostEntries)
                .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/')),
        ];
        bool HasFoamFile(string own) => all.Any(path =>
            path.EndsWith(".foam", StringComparison.Ordinal) && path[..(path.LastIndexOf('/') + 1)] == own);
        var cases = all.Select(path => CaseOf().Match(path)).Where(match => match.Success)
            .Select(match => match.Groups[1].Value).Distinct().Where(own => !HasFoamFile(own));
        var known = all.Where(path => ArrayFile.HasKnownExtension(path) || MeshFile.HasKnownExtension(path));
        return [.. known.Concat(cases.Select(own => $"{own}case.foam")).Order(StringComparer.Ordinal)];
    }

    /// <summary>Found by the first column that names some files, with the likeliest results first.</summary>
    public static RunFiles[] Of(Table table, string[] files)
    {
        static bool CanName(TableColumn column) => column.Name != "" && !column.Name.AsSpan().ContainsAny("{}")
            && column.Cells.Distinct().Count() == column.Cells.Length;
        var columns = table.Columns.Where(CanName).OrderByDescending(column => column == table.Label());
        var found = columns.Select(column => NamedBy(column, files));
        return found.FirstOrDefault(kinds => kinds.Any(kind => !IsDeck(kind.Template))) ?? [];
    }

    private static RunFiles[] NamedBy(TableColumn column, string[] files)
    {
        var finder = new Finder(column);
        var named = files.SelectMany(finder.Readings).GroupBy(file => WithWildcards(file.Template));
        static RunFiles Kind(IGrouping<string, NamedFile> alike)
        {
            // Other numbers in the paths, such as a last iteration, stay unless they differ.
            var exact = alike.GroupBy(file => file.Template).MaxBy(same => same.Count())!;
            var (template, own) = exact.Count() == alike.Count() ? (exact.Key, exact) : (alike.Key, alike);
            var last = FileNumbers.InOrder(own, file => file.Path).GroupBy(file => file.Row);
            return new RunFiles(template, new(last.ToDictionary(row => row.Key, row => row.Last().Path)));
        }
        static int Rank(RunFiles kind)
        {
            int rank = Array.IndexOf(Preferred, Path.GetExtension(kind.Template).ToLowerInvariant());
            return rank >= 0 ? rank : Preferred.Length;
        }
        bool IsCommon(RunFiles kind) => kind.ByRow.Count > 1 && 2 * kind.ByRow.Count >= column.Cells.Length;
        var ranked = named.Select(Kind).Where(IsCommon).OrderBy(Rank);
        return [.. ranked.ThenByDescending(kind => kind.ByRow.Count).ThenBy(kind => kind.Template.Length)];
    }

    private static string WithWildcards(string template) =>
        OtherNumber().Replace(template, match => match.Value[0] is '{' or '.' ? match.Value : "*");

    [GeneratedRegex(@"\{[^{}]*\}|\.[A-Za-z][A-Za-z0-9]*$|" + FileNumbers.Pattern)]
    private static partial Regex OtherNumber();

    [GeneratedRegex(@"^((?:.*/)?)system/controlDict$")]
    private static partial Regex CaseOf();

    [GeneratedRegex(FileNumbers.Pattern)]
    private static partial Regex Number();

    private sealed record NamedFile(string Path, int Row, string Template);

    private sealed class Finder(TableColumn column)
    {
        private readonly string placeholder = $"{{{column.Name}}}";

        private readonly (int Row, string Cell)[] longestFirst =
            [.. column.Cells.Index().Where(cell => cell.Item != "").OrderByDescending(cell => cell.Item.Length)];

        public IEnumerable<NamedFile> Readings(string path) =>
            column.IsNumeric() ? ByNumber(path) : ByText(path).Take(1);

        private IEnumerable<NamedFile> ByText(string path) =>
            from own in longestFirst
            where path.Contains(own.Cell, StringComparison.Ordinal)
            let wholeWord = $@"(?<![\p{{L}}\d]){Regex.Escape(own.Cell)}(?![\p{{L}}\d])"
            let template = Regex.Replace(path, wholeWord, _ => placeholder)
            where template != path
            select new NamedFile(path, own.Row, template);

        // Any number in the path may be the run's. The same digits elsewhere in it are the run's too.
        private IEnumerable<NamedFile> ByNumber(string path) =>
            from digits in Number().Matches(Path.ChangeExtension(path, null)).Select(match => match.Value).Distinct()
            let row = Array.IndexOf(column.Numbers, FileNumbers.Parse(digits))
            where row >= 0
            let bare = Path.ChangeExtension(path, null)
            let stem = Number().Replace(bare, match => match.Value == digits ? placeholder : match.Value)
            select new NamedFile(path, row, stem + Path.GetExtension(path));
    }
}
