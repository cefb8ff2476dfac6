using System.Text.RegularExpressions;
using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>A source or a path in which {column} stands for a row's cell.</summary>
internal sealed partial class RunTemplate
{
    // While the text is taken apart, the i-th placeholder is this character plus i, since a heading may hold anything.
    private const char FirstMark = '\ue000';

    private readonly string marked;
    private readonly List<TableColumn> columns = [];

    public RunTemplate(string text, Table table)
    {
        Text = text;
        marked = Placeholder().Replace(text, match =>
        {
            columns.Add(table.Named(match.Groups[1].Value));
            return $"{(char)(FirstMark + columns.Count - 1)}";
        });
    }

    public string Text { get; }

    public IReadOnlyList<TableColumn> Columns => columns;

    /// <summary>What is the same in all runs' file names, to name a field by.</summary>
    public string Stem => new SourceText("", Fill(File, _ => "*"), null, Slice.Everything, null).Stem;

    /// <summary>Whether some run has had several files, of which it gave the last.</summary>
    public bool TookLast { get; private set; }

    private string File => marked[..SourceText.FileLength(marked)];

    public static bool IsOne(string text) => Placeholder().IsMatch(text);

    /// <summary>A row's own source.</summary>
    /// <param name="asSeries">Whether a pattern's files are the frames of a series. If not, it gives its last.</param>
    public SourceText For(int row, bool asSeries)
    {
        var text = SourceText.Parse(Fill(marked, column => column.Cells[row]), sampleAxisIsImplied: true);
        if (Directory.Exists(Path.Join(text.File, "system")))
            text = text.In(Path.Join(text.File, "case.foam"));
        if (Directory.Exists(text.File))
            throw new InputException($"{text.File} is a folder. Name the file in it.");
        bool isThere = System.IO.File.Exists(text.File) || IsCaseWithoutItsFile(text.File);
        List<string> files = isThere ? [text.File] : Matches(row);
        if (files.Count == 0)
            throw new InputException($"{text.File} does not exist.");
        if (files.Count > 1 && !FilePattern.HasWildcard(text.File))
            throw new InputException($"{text.File} may mean {string.Join(" or ", files)}. Remove or rename one.");
        if (asSeries && !isThere && FilePattern.HasWildcard(text.File))
            return text.In(PatternOf(files, text.File));
        TookLast |= files.Count > 1;
        return text.In(FilePattern.NumbersIn(files) is { } numbers
            ? files[Array.IndexOf(numbers, numbers.Max())]
            : FileNumbers.InOrder(files, file => file).Last());
    }

    // A pattern that matches just these frames.
    private static string PatternOf(List<string> frames, string spelt)
    {
        string[] patterns = [spelt, Path.Join(Path.GetDirectoryName(frames[0]), Path.GetFileName(spelt))];
        return patterns.FirstOrDefault(pattern => FilePattern.Expand(pattern).ToHashSet().SetEquals(frames))
            ?? throw new InputException(
                $"{spelt} does not match just this run's frames. Write the run's name as its files do, "
                + "with a separator between it and the wildcard.");
    }

    // An OpenFOAM case is its folder, and its empty file need not be there.
    private static bool IsCaseWithoutItsFile(string file) =>
        file.EndsWith(".foam", StringComparison.OrdinalIgnoreCase)
        && !FilePattern.HasWildcard(file)
        && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file)));

    private string Fill(string text, Func<TableColumn, string> cell)
    {
        bool IsMark(char letter) => letter >= FirstMark && letter - FirstMark < columns.Count;
        return string.Concat(text.Select(letter => IsMark(letter) ? cell(columns[letter - FirstMark]) : $"{letter}"));
    }

    // A number matches any spelling of its value: 7 matches 007, and 0.1 matches 0.10. Within a name it may be padded.
    // A wildcard never splits a number, so run 1 is not taken for run 10.
    private List<string> Matches(int row)
    {
        const string Edge = "(?!(?<=[0-9])[0-9])";
        static string Separated(string path) => string.Join('/', FilePattern.Parts(path));
        bool IsNumber(TableColumn column) => column.Numbers[row] is { } value && double.IsFinite(value);
        string template = Regex.Escape(Separated(File)).Replace(@"\*", "[^/]*").Replace(@"\?", "[^/]");
        template = WildcardBesideMark().Replace(template, Edge);
        List<double> wanted = [];
        string pattern = Fill(template, column =>
        {
            if (!IsNumber(column))
                return Digits().Replace(Regex.Escape(Separated(column.Cells[row])), "0*$1");
            wanted.Add(Math.Abs(column.Numbers[row]!.Value));
            return $"{(column.Numbers[row] < 0 ? "-" : "")}({FileNumbers.Pattern})";
        });
        bool Fits(string file)
        {
            var match = Regex.Match(Separated(file), $"^{pattern}$");
            var numbers = match.Groups.Values.Skip(1).Select(group => FileNumbers.Parse(group.Value));
            return match.Success && numbers.SequenceEqual(wanted);
        }
        string any = Fill(File, column => IsNumber(column) ? "*" : Digits().Replace(column.Cells[row], "*"));
        return FilePattern.HasWildcard(any) ? FilePattern.Expand(any).FindAll(Fits) : [];
    }

    [GeneratedRegex(@"(?<=[\ue000-\uf8ff])(?=\[\^/\]\*)|(?<=\[\^/\]\*)(?=[\ue000-\uf8ff])")]
    private static partial Regex WildcardBesideMark();

    [GeneratedRegex(@"(?<![0-9.])0*([0-9]+)")]
    private static partial Regex Digits();

    [GeneratedRegex(@"\{([^{}]+)\}")]
    private static partial Regex Placeholder();
}
