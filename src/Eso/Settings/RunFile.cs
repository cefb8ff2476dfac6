using System.Globalization;
using System.Text;
using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Networks;
using Eso.Predictors.Neural;
using Tomlyn.Model;

namespace Eso.Settings;

/// <summary>Settings in TOML, keyed by their flags' names.</summary>
internal sealed class RunFile
{
    private readonly string name, toml, folder, ownFolder;
    private readonly TomlTable table;

    /// <param name="folder">What the relative paths of data start from.</param>
    /// <param name="ownFolder">What other relative paths start from.</param>
    public RunFile(string name, string text, string folder, string ownFolder = "")
    {
        this.name = name;
        toml = text;
        (this.folder, this.ownFolder) = (folder, ownFolder);
        table = TomlText.Parse(name, text);
    }

    public static RunFile Open(string path, string? folder)
    {
        string own = Path.GetDirectoryName(path) ?? "";
        return new RunFile(path, TomlText.Read(path), folder ?? own, own);
    }

    /// <summary>The text of a run file at this path that repeats a run made from the current folder.</summary>
    public static string Text(RunSettings settings, string path)
    {
        string home = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string way = Path.GetRelativePath(home, Environment.CurrentDirectory);
        var text = new StringBuilder("# Every setting of a run. To repeat it: eso train THIS_FILE --out MODEL\n");
        foreach (var setting in Setting.All)
        {
            if (setting.Of(settings) is { } value)
            {
                bool HasFolder(string word) => setting.NamesFiles && !setting.IsColumn(word, settings.Runs is not null);
                string literal = Literal(value, word => way != "." && HasFolder(word) ? Path.Combine(way, word) : word);
                text.Append(CultureInfo.InvariantCulture, $"{setting.Name} = {literal}\n");
            }
        }
        return text.ToString();
    }

    /// <summary>The file's settings under those that are given otherwise, with its data files found.</summary>
    public RunSettings Under(RunSettings given)
    {
        string ownModel = table.TryGetValue("model", out object? model) ? $"{model}" : nameof(Architecture.Eso);
        bool otherModel = given.Model is not null
            && !ownModel.Equals($"{given.Model}", StringComparison.OrdinalIgnoreCase);
        bool IsOfOwnModel(string key) => NetworkSettings.IsTunedToNetwork(key) || given.Model.Lacks(key);
        bool Overridden(Setting setting) => setting.Of(given) is not null
            || IsDisplaced(setting.Name, given)
            || (otherModel && IsOfOwnModel(setting.Name));
        var settings = given;
        var own = table.Where(entry => entry.Key is not ("data-note" or "either"));
        foreach (var (key, value) in own.Concat(Alternatives().SelectMany(group => FirstPresent(group, Overridden))))
        {
            var setting = Explained(() => Setting.Named(key));
            if (!Overridden(setting))
                settings = Apply(setting, value, settings);
        }
        return settings;
    }

    // No option unsets a key, so one that contradicts a given option has to give way.
    private static bool IsDisplaced(string key, RunSettings given) => key switch
    {
        "epochs" or "minutes" => (given.Epochs ?? given.Minutes) is not null,
        "mesh" or "grid" => given is not { Mesh: null, Grid: null, Nodes: null, Cells: null },
        "nodes" or "cells" => given is not { Mesh: null, Grid: null },
        "target-mesh" => given.TargetNodes is not null,
        "target-nodes" or "target-cells" => given.TargetMesh is not null,
        "blend" or "geometry-gate" or "edge-blocks" => given.Statistics == Statistics.None,
        "time-modes" => given.Time == TimeForm.Query,
        "position-modes" => given.Positions?.Contains(Positions.Basis) == false,
        "patch" => given.GeometryGate == true || given.Basis is not null,
        "heads" => given.Block == BlockForm.Plain,
        "modal" => given.Block == BlockForm.Plain,
        "frequencies" => given.Modal is not (null or ModalTerm.Fourier) || given.Block == BlockForm.Plain,
        "mixer-blocks" => given is not { Layers: null, EdgeBlocks: null, Block: null, Modal: not ModalTerm.None },
        "test-next" => given is not { TestTarget: null, TestSeries: null },
        _ => false,
    };

    private static string Literal(object value, Func<string, string> placed) => value switch
    {
        string text => Quoted(placed(text)),
        bool flag => flag ? "true" : "false",
        Array list => $"[{string.Join(", ", list.Cast<object>().Select(item => Literal(item, placed)))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char letter) => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        _ when char.IsControl(letter) => $"\\u{(int)letter:x4}",
        _ => $"{letter}",
    };

    private IEnumerable<TomlTableArray> Alternatives()
    {
        if (!table.TryGetValue("either", out object? either))
            return [];
        var groups = either is TomlTable named ? named.Values : [either];
        return groups.Select(group => group as TomlTableArray
            ?? throw new InputException($"{name}: write alternatives as [[either.NAME]] tables."));
    }

    // A group whose settings the user gives is left out. If none is there, the first one's fault is told.
    private TomlTable FirstPresent(TomlTableArray group, Func<Setting, bool> overridden)
    {
        if (group.SelectMany(choice => choice.Keys).Any(key => overridden(Explained(() => Setting.Named(key)))))
            return [];
        bool IsPresent(TomlTable choice)
        {
            try
            {
                foreach (var (key, value) in choice)
                    Apply(Setting.Named(key), value, new RunSettings());
                return true;
            }
            catch (InputException)
            {
                return false;
            }
        }
        return group.FirstOrDefault(IsPresent) ?? group[0];
    }

    private RunSettings Apply(Setting setting, object value, RunSettings settings) => Explained(() =>
    {
        // Opening a file must not run code that the file names.
        if (setting.Name == "libtorch")
        {
            throw new InputException(
                "'libtorch' names code to run, which a run file may not do. Give --libtorch, or set ESO_LIBTORCH.");
        }
        object?[] items = value is TomlArray list ? [.. list] : [value];
        string[] words = Array.ConvertAll(items, item => item switch
        {
            string or long or double or bool => Convert.ToString(item, CultureInfo.InvariantCulture)!,
            _ => throw new InputException(
                $"'{setting.Name}' must be text, a number, true, false or a list of those. "
                + "Keys stand at the top, in no [table]."),
        });
        if (words.Length == 0 || words.Contains(""))
            throw new InputException($"'{setting.Name}' is empty. Give it a value, or remove the line.");
        if (setting.NamesFiles && words.Any(word => word.Any(IsSwallowedBackslash)))
        {
            throw new InputException(
                $"'{setting.Name}' has a control character: in double quotes, "
                + "a backslash as in \\t or \\n makes one. Put Windows paths in single quotes.");
        }
        string start = setting.Help.Placeholder is "SRC" or "FILE" ? folder : ownFolder;
        bool hasRuns = settings.Runs is not null || table.ContainsKey("runs");
        string Found(string word) => word switch
        {
            _ when setting.IsColumn(word, hasRuns) => word,
            _ when hasRuns && RunTemplate.IsOne(word) => Path.Combine(start, word),
            _ => Find(setting, Path.Combine(start, word)),
        };
        if (setting.NamesFiles)
            words = Array.ConvertAll(words, Found);
        return setting.With(settings, words);
    });

    // A name that really holds a control character is written with its number.
    private bool IsSwallowedBackslash(char letter) =>
        letter == '\0' || (letter < ' ' && !toml.Contains(Escaped(letter), StringComparison.OrdinalIgnoreCase));

    private string Find(Setting setting, string text)
    {
        try
        {
            if (setting.Help.Placeholder == "FILE" && !FilePattern.HasWildcard(text))
                InputFile.Open(text).Dispose();
            if (setting.Help.Placeholder != "SRC")
                return text;
            bool ofDomain = setting.Name.Split('-')[^1] is "nodes" or "cells" or "basis";
            var source = ofDomain ? Source.Parse(text).InTheFileThatHoldsIt() : Source.Parse(text);
            if (!source.IsPattern && !source.HasMesh && TableSelection.Of(source) is null)
                source.ReadShape();
            return source.Text;
        }
        catch (InputException e) when (table.TryGetValue("data-note", out object? note))
        {
            throw new InputException($"{e.Message} {note}", e);
        }
    }

    private T Explained<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException e)
        {
            throw new InputException($"{name}: {e.Message}", e);
        }
    }
}
