using Eso.Formats.Meshes;
using Eso.Formats.NetCdf;
using Eso.Formats.OpenFoam;

namespace Eso.Formats;

/// <summary>An entry that holds no usable numbers. The reason is a clause: "it holds text".</summary>
internal sealed record SkippedEntry(string Name, string Reason)
{
    public string Remedy { get; init; } = "Save it as a plain array of real numbers";
}

/// <summary>
/// An open file of named arrays. Opening reads names and shapes only. Use it from one thread at a time.
/// </summary>
internal abstract class ArrayFile(string path, Stream stream) : IDisposable
{
    private static readonly Dictionary<string, Func<string, Stream, ArrayFile>> Readers =
        new(StringComparer.OrdinalIgnoreCase)
        {
            [".npy"] = (path, stream) => new NpyFile(path, stream),
            [".npz"] = (path, stream) => new NpzFile(path, stream),
            [".pt"] = (path, stream) => new TorchFile(path, stream),
            [".pth"] = (path, stream) => new TorchFile(path, stream),
            [".mat"] = MatlabFile.Open,
            [".h5"] = MatlabFile.Open,
            [".hdf5"] = MatlabFile.Open,
            [".nc"] = NetCdfFile.Open,
            [".nc4"] = NetCdfFile.Open,
            [".cdf"] = NetCdfFile.Open,
            [FoamCase.Extension] = (path, _) => new FoamArrays(path),
            [".csv"] = (path, stream) => new CsvFile(path, stream),
            [".tsv"] = (path, stream) => new CsvFile(path, stream),
            [".txt"] = (path, stream) => new CsvFile(path, stream),
            [".dat"] = (path, stream) => new CsvFile(path, stream),
            [".prof"] = FluentFile.OrTable,
            [".xy"] = FluentFile.OrTable,
            [".xlsx"] = (path, stream) => new CsvFile(path, stream),
        };

    private readonly List<ArrayVariable> variables = [];
    private readonly List<SkippedEntry> skipped = [];
    private readonly Dictionary<string, string> aliases = [];
    private long entries;

    /// <summary>
    /// In the file's order. The parts of a nested name are joined by '/'; an array with no name takes the file's.
    /// </summary>
    public IReadOnlyList<ArrayVariable> Variables => variables;

    public IReadOnlyList<SkippedEntry> Skipped => skipped;

    /// <summary>The times that the file holds, ascending; none if it gives none. Its values are the last's.</summary>
    public IReadOnlyList<double> Times { get; protected init; } = [];

    /// <summary>The other files that it is read from.</summary>
    public IReadOnlyList<string> LinkedFiles { get; protected init; } = [];

    /// <summary>Whether <see cref="AtTime"/> has other times to give.</summary>
    public bool HasEarlierTimes => Times.Count > 1
        && variables.Exists(one => one.Axes is null && (one.IsOnCells || one is MemoryVariable { IsOnNodes: true }));

    protected string FilePath => path;

    /// <summary>The entry that is meant when none is named, in a format that has one.</summary>
    protected string? DefaultName { get; set; }

    public static bool HasKnownExtension(string path) => ReaderOf(path) is not null;

    public static ArrayFile Open(string path)
    {
        var stream = FoamCase.IsNamedBy(path) ? Stream.Null : InputFile.Open(path);
        try
        {
            var read = ReaderOf(path) ?? throw new InputException(
                $"{path} does not have the extension of an array file. "
                + $"Use {string.Join(", ", Readers.Keys.Union(DatasetFormats.Extensions))}.");
            var file = InputFile.Guard(path, () => read(path, stream));
            file.SkipNamesakes();
            return file;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The variable with this name, in which '.' may stand for '/'; for null, the only variable. Failing that, a
    /// <see cref="DerivedVariable"/>.
    /// </summary>
    public ArrayVariable Find(string? name)
    {
        name ??= DefaultName;
        if (name is null)
            return Only();
        if ((variables.Find(v => v.Name == name) ?? Unlisted(name)) is { } exact)
            return exact;
        if (aliases.TryGetValue(name.Replace('.', '/'), out string? listed))
            return FindListed(listed);

        bool Matches(string other) => other.Replace('.', '/') == name.Replace('.', '/').TrimStart('/');
        if (skipped.Find(entry => entry.Name == name || Matches(entry.Name)) is { } unusable)
            throw Refusal(unusable);
        var known = variables.Select(v => v.Name).Concat(skipped.Select(entry => entry.Name));
        return variables.FindAll(v => Matches(v.Name)) switch
        {
            [var variable] => variable,
            [] => DerivedVariable.Named(path, name, Find)
                ?? throw new InputException($"{path} has no variable '{name}'. {Spelling.Suggest(name, known)}"),
            var several => throw new InputException(
                $"{path}: '{name}' could be any of {Names(several)}. Give the exact name."),
        };
    }

    /// <summary>Its variables at one of its <see cref="Times"/>, while it is open. Null if it has no others.</summary>
    public ArrayFile? AtTime(int time)
    {
        var file = InputFile.Guard(path, () => Earlier(time));
        file?.SkipNamesakes();
        return file;
    }

    public void Dispose() => stream.Dispose();

    /// <summary>A format whose variables show the last time overrides this. The result holds nothing open.</summary>
    protected virtual ArrayFile? Earlier(int time) => null;

    /// <summary>A variable that can be asked for, though <see cref="Variables"/> leaves it out.</summary>
    protected virtual ArrayVariable? Unlisted(string name) => null;

    protected void Add(ArrayVariable variable) => variables.Add(variable);

    protected void Skip(string name, string reason) => skipped.Add(new(name, reason));

    protected void Skip(SkippedEntry entry) => skipped.Add(entry);

    /// <summary>Lets an entry be found under a second name, which is not listed.</summary>
    protected void Alias(string alias, string name) => aliases[alias.Replace('.', '/')] = name;

    protected bool HasRoomFor(long count) => entries + count <= FileLimits.Entries;

    /// <summary>A file can refer to one part many times over, so a small one can describe a vast tree.</summary>
    protected void CountEntries(int count, int depth)
    {
        Require(depth <= FileLimits.Nesting, $"{FileLimits.Nesting} levels of nesting, or contains itself");
        entries += count;
        Require(entries <= FileLimits.Entries, $"{FileLimits.Entries} entries");
    }

    protected void Require(bool withinLimit, string limit)
    {
        if (!withinLimit)
            throw new InputException($"{path} is past the limit of {limit}. Save the data as a few whole arrays.");
    }

    /// <summary>
    /// Has <paramref name="addElement"/> add each struct under a name of its own, "runs/0", then replaces the fields
    /// that have one shape throughout by their stack. A row or a column of structs gives one leading axis.
    /// </summary>
    protected void AddStructArray(
        string name, int[] shape, Action<int, string> addElement, Action<Action>? together = null)
    {
        int count = (int)Shapes.Count(shape);
        int firstVariable = variables.Count;
        int firstSkipped = skipped.Count;
        for (int i = 0; i < count; i++)
            addElement(i, $"{name}/{i}");
        string Field(string entry) => name + entry[entry.IndexOf('/', name.Length + 1)..];
        var fields = variables[firstVariable..].ToLookup(variable => Field(variable.Name));
        var unusable = skipped[firstSkipped..].DistinctBy(entry => Field(entry.Name)).ToList();
        variables.RemoveRange(firstVariable, variables.Count - firstVariable);
        skipped.RemoveRange(firstSkipped, skipped.Count - firstSkipped);

        int[] leading = shape is [1, _] or [_, 1] ? [count] : shape;
        foreach (var field in fields)
        {
            ArrayVariable[] parts = [.. field];
            bool oneEach = parts.Length == count && parts.DistinctBy(part => part.Name).Count() == count;
            bool oneShape = parts.All(part => part.Shape.SequenceEqual(parts[0].Shape))
                && parts.All(part => part.IsComplex == parts[0].IsComplex);
            if (oneEach && oneShape && leading.Length + parts[0].Shape.Length <= FileLimits.Rank)
            {
                Add(new StackedVariable(path, field.Key, leading, parts, together ?? (read => read())));
                continue;
            }
            variables.AddRange(parts);
            Skip(
                field.Key,
                $"its shape differs from struct to struct (one of them is '{parts[0].Name}', counted from 0)");
        }
        foreach (var entry in unusable.Where(entry => !fields.Contains(Field(entry.Name))))
            Skip(Field(entry.Name), entry.Reason);
    }

    private static Func<string, Stream, ArrayFile>? ReaderOf(string path) => DatasetFormats.OpenerOf(path) is { } open
        ? (name, stream) => new DatasetFile(name, stream, open(name, stream))
        : Readers.GetValueOrDefault(Path.GetExtension(path));

    private static string Names(List<ArrayVariable> variables) =>
        string.Join(", ", variables.Take(10).Select(v => $"'{v.Name}'")) + (variables.Count > 10 ? ", …" : "");

    private ArrayVariable FindListed(string name) =>
        variables.Find(v => v.Name == name) ?? throw Refusal(skipped.First(entry => entry.Name == name));

    private ArrayVariable Only() => variables switch
    {
        [var only] => only,
        _ when WholePrediction() is { } whole => whole,
        [] when skipped.Count > 0 => throw Refusal(skipped[0]),
        [] => throw new InputException($"{path} holds no arrays. Check that it is the file you meant."),
        _ => throw new InputException(
            $"{path} holds {variables.Count} variables: {Names(variables)}. "
            + $"Name one, as in {path}:{variables[0].Name}"),
    };

    // A prediction's file holds all fields as one array, and each once more under its name. That leaves no choice.
    private ArrayVariable? WholePrediction()
    {
        if (variables.Find(variable => variable.Name == "prediction") is not { } whole)
            return null;
        var fields = variables.FindAll(variable => variable != whole);
        if (fields.Sum(field => Shapes.Count(field.Shape)) != Shapes.Count(whole.Shape))
            return null;
        double[] parts = [.. fields.SelectMany(field => field.Read().Values).Order()];
        return parts.SequenceEqual(whole.Read().Values.Order()) ? whole : null;
    }

    private InputException Refusal(SkippedEntry entry) =>
        new($"{path}: '{entry.Name}' cannot be used: {entry.Reason}. {entry.Remedy}.");

    // Taking either of two entries with one name would be a guess.
    private void SkipNamesakes()
    {
        var seen = new HashSet<string>();
        var repeated = variables.Select(v => v.Name).Where(name => !seen.Add(name)).ToHashSet();
        variables.RemoveAll(v => repeated.Contains(v.Name));
        foreach (string name in repeated)
            Skip(name, "several entries have this name");
    }
}
