using System.Text.RegularExpressions;
using Eso.Formats.Meshes;

namespace Eso.Formats.EnSight;

/// <summary>A line of the sections GEOMETRY and VARIABLE.</summary>
/// <param name="Kind">What precedes its colon, such as "vector per node".</param>
/// <param name="Words">What follows it, without quotes.</param>
internal sealed record EnSightEntry(string Kind, string[] Words);

/// <summary>The steps of a time set.</summary>
/// <param name="Numbers">What stands for the stars in a file's name, at each step; none if the case gives none.</param>
internal sealed record EnSightTimeSet(double[] Times, int[] Numbers);

/// <summary>The text of a case file: its entries, its time sets, and its file sets.</summary>
internal sealed partial class EnSightCase
{
    private readonly string path;
    private readonly List<(string Section, string Key, List<string> Words)> lines = [];

    public EnSightCase(string path, byte[] bytes)
    {
        this.path = path;
        Split(new Scanner(path, TextFile.ToUtf8(bytes)));
        string type = string.Join(' ', Section("FORMAT").FirstOrDefault(entry => entry.Kind == "type")?.Words ?? []);
        if (type == "")
            throw MeshFile.NotA(path, bytes, "an EnSight case");
        if (!type.Equals("ensight gold", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path} is of the type '{type}'. Export it as one case of EnSight Gold.");
        foreach (var set in Sets("TIME", "time set"))
            TimeSets[Whole(set[0])] = TimeSetOf(set);
        foreach (var set in Sets("FILE", "file set"))
            FileSets[Whole(set[0])] = FileSetOf(set);
    }

    public OrderedDictionary<int, EnSightTimeSet> TimeSets { get; } = [];

    /// <summary>For each set, its files: what stands for the stars in the name, and how many steps.</summary>
    public Dictionary<int, List<(int? Index, int Steps)>> FileSets { get; } = [];

    /// <summary>The files that hold lists of numbers for it.</summary>
    public List<string> ListFiles { get; } = [];

    public IEnumerable<string> SectionNames => lines.Select(line => line.Section).Distinct();

    public IEnumerable<EnSightEntry> Section(string name) =>
        lines.Where(line => line.Section == name).Select(line => new EnSightEntry(line.Key, [.. line.Words]));

    public InputException Fault(string clause) => new($"{path}: {clause}. Correct it, or export the case again.");

    public double Number(string word) => TextFile.TryParseNumber(word, out double value) && double.IsFinite(value)
        ? value
        : throw Fault($"it has '{word}' in place of a number");

    /// <summary>The numbers in a file that the case names.</summary>
    public double[] NumbersIn(string name)
    {
        string file = CompanionFile.Locate(path, name);
        if (!File.Exists(file))
            throw CompanionFile.Missing(path, name);
        ListFiles.Add(file);
        var data = new Scanner(file, TextFile.ToUtf8(CompanionFile.Contents(file)));
        List<double> numbers = [];
        while (!data.AtEnd)
            numbers.Add(Number(data.Text()));
        return [.. numbers];
    }

    [GeneratedRegex("\"(?<word>[^\"]*)\"|#.*|(?<word>\\S+)")]
    private static partial Regex Word();

    [GeneratedRegex("^[A-Za-z_]+$")]
    private static partial Regex SectionName();

    private static List<string> Words(string text) =>
        [.. Word().Matches(text).SelectMany(match => match.Groups["word"].Captures).Select(word => word.Value)];

    // A line with no colon starts a section, or continues a list.
    private void Split(Scanner data)
    {
        string section = "";
        while (!data.AtEnd)
        {
            string text = TextFile.Decode(data.Line());
            int colon = text.Split('#')[0].IndexOf(':');
            var words = Words(text[(colon + 1)..]);
            if (colon >= 0)
                lines.Add((section, string.Join(' ', Words(text[..colon])).ToLowerInvariant(), words));
            else if (words is [var name] && SectionName().IsMatch(name))
                section = name.ToUpperInvariant();
            else if (lines.Count > 0)
                lines[^1].Words.AddRange(words);
        }
    }

    private List<List<EnSightEntry>> Sets(string section, string opening)
    {
        List<List<EnSightEntry>> sets = [];
        foreach (var entry in Section(section))
        {
            if (entry.Kind == opening)
                sets.Add([]);
            else if (sets.Count == 0)
                sets.Add([new(opening, ["1"])]);
            sets[^1].Add(entry);
        }
        return sets;
    }

    private int Whole(double value) =>
        value >= 0 && value == (int)value ? (int)value : throw Fault($"{value} cannot count steps or files");

    private int Whole(EnSightEntry entry) => Whole(Number(entry.Words.FirstOrDefault("")));

    private EnSightTimeSet TimeSetOf(List<EnSightEntry> set)
    {
        EnSightEntry? Find(string kind) => set.Find(entry => entry.Kind == kind);
        double[]? List(string kind) => Find(kind + " file") is { Words: [var name] }
            ? NumbersIn(name)
            : Find(kind)?.Words.Select(Number).ToArray();
        int steps = Whole(Find("number of steps") ?? throw Fault("a time set lacks its number of steps"));
        double[] times = List("time values") ?? [];
        double[]? numbers = List("filename numbers");
        if (steps == 0 || times.Length != steps || (numbers is not null && numbers.Length != steps))
            throw Fault($"time set {Whole(set[0])} should list a time and a file for each of its {steps} steps");
        if (!times.SequenceEqual(times.Order()))
            throw Fault($"the times of time set {Whole(set[0])} do not ascend");
        if (numbers is null && Find("filename start number") is { } start)
        {
            double increment = Find("filename increment") is { } given ? Whole(given) : 1;
            numbers = [.. Enumerable.Range(0, steps).Select(step => Whole(start) + step * increment)];
        }
        return new(times, Array.ConvertAll(numbers ?? [], Whole));
    }

    private List<(int? Index, int Steps)> FileSetOf(List<EnSightEntry> set)
    {
        List<(int?, int)> files = [];
        int? index = null;
        foreach (var entry in set)
        {
            if (entry.Kind == "filename index")
                index = Whole(entry);
            else if (entry.Kind == "number of steps")
                files.Add((index, Whole(entry)));
        }
        return files;
    }
}
