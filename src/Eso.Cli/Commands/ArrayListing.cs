using System.Text.Json.Nodes;
using Eso.Formats;

namespace Eso.Cli.Commands;

/// <summary>What `inspect` says of the arrays in a file, or in all files of a pattern.</summary>
internal sealed class ArrayListing
{
    private readonly OrderedDictionary<string, List<Entry>> variables = [];
    private readonly OrderedDictionary<string, string> skipped = [];
    private readonly List<IReadOnlyList<double>> times = [];
    private readonly bool isPattern;
    private bool showsLastTime;

    private ArrayListing(IEnumerable<string> files, bool isPattern)
    {
        this.isPattern = isPattern;
        foreach (string path in files)
            Add(path);
    }

    public static Result OfFile(string path) => new ArrayListing([path], isPattern: false).Describe();

    /// <summary>Each variable is stacked on a new first axis, as a source would be.</summary>
    public static Result OfPattern(IEnumerable<string> files) => new ArrayListing(files, isPattern: true).Describe();

    private void Add(string path)
    {
        using var file = ArrayFile.Open(path);
        foreach (var variable in file.Variables)
        {
            string? on = variable.IsOnCells ? "cell" : variable is MemoryVariable { IsOnNodes: true } ? "node" : null;
            int[] shape = variable.IsComplex ? variable.Shape[..^1] : variable.Shape;
            variables.TryAdd(variable.Name, []);
            variables[variable.Name].Add(new(shape, variable.DType, on, variable.Axes, variable.Summarise()));
        }
        foreach (var (name, reason) in file.Skipped)
            skipped[name] = reason;
        times.Add(file.Times);
        showsLastTime |= file.HasEarlierTimes;
    }

    private Result Describe()
    {
        JsonObject described = [];
        List<string[]> rows = [["name", "shape", "type", "min", "max", ""]];
        foreach (var (name, entries) in variables)
        {
            (described[name], string[] row) = Describe(entries);
            rows.Add([name, .. row]);
        }
        var json = new JsonObject
        {
            ["variables"] = described,
            ["skipped"] = JsonValues.Object(skipped, entry => entry.Key, entry => (JsonNode)entry.Value),
        };
        bool areFrames = isPattern && times.All(own => own.Count == 1);
        double[] shown = areFrames ? [.. times.Select(own => own[0])] : [.. times[0]];
        if (shown.Length > 0)
            json["times"] = new JsonArray([.. shown.Select(time => (JsonNode)time)]);
        var refusals = skipped.Select(entry => $"'{entry.Key}' cannot be used: {entry.Value}.");
        return new Result(json, [.. Wording.Table(rows), .. TimeLines(shown, areFrames), .. refusals]);
    }

    private (JsonObject Json, string[] Row) Describe(List<Entry> entries)
    {
        var first = entries[0];
        bool hasOneShape = entries.All(entry => entry.Shape.SequenceEqual(first.Shape));
        int[] shape = isPattern ? [entries.Count, .. first.Shape] : first.Shape;
        double min = entries.Select(entry => entry.Summary.Min).Aggregate(double.MinNumber);
        double max = entries.Select(entry => entry.Summary.Max).Aggregate(double.MaxNumber);
        long nonFinite = entries.Sum(entry => entry.Summary.NonFinite);
        var json = new JsonObject
        {
            ["shape"] = hasOneShape ? JsonValues.Numbers(shape) : null,
            ["dtype"] = first.DType,
            ["sum"] = JsonValues.Number(entries.Sum(entry => entry.Summary.Sum)),
            ["min"] = JsonValues.Number(min),
            ["max"] = JsonValues.Number(max),
            ["non_finite"] = nonFinite,
        };
        if (first.On is not null)
            json["on"] = first.On;
        if (first.Axes is not null)
            json["axes"] = string.Join(',', first.Axes);
        if (isPattern)
            json["files"] = entries.Count;

        int[][] bySize = [.. entries.Select(entry => entry.Shape).OrderBy(own => Shapes.Count(own))];
        string[] notes =
        [
            first.On is null ? "" : $"on {first.On}s",
            first.Axes is null ? "" : $"axes {string.Join(',', first.Axes)}",
            entries.Count < times.Count ? $"in {entries.Count} of the files" : "",
            nonFinite > 0 ? $"{nonFinite} NaN or infinite" : "",
        ];
        string shapes = hasOneShape ? Shapes.Text(shape) : $"{Shapes.Text(bySize[0])} to {Shapes.Text(bySize[^1])}";
        return (json, [shapes, first.DType, $"{min:g6}", $"{max:g6}", string.Join(", ", notes.Where(n => n != ""))]);
    }

    private string[] TimeLines(double[] shown, bool areFrames) => shown switch
    {
        [] => [],
        _ when shown.Length == 1 || (areFrames && shown.Distinct().Count() == 1) =>
            [$"The values are those at time {shown[0]:g6}."],
        [var first, .., var last] when areFrames => [$"The files' times run from {first:g6} to {last:g6}."],
        _ =>
        [
            $"{(isPattern ? "The first" : "It")} holds {shown.Length} times, from {shown[0]:g6} to {shown[^1]:g6}."
                + (showsLastTime ? " The values are the last's; --series takes all." : ""),
        ],
    };

    private sealed record Entry(int[] Shape, string DType, string? On, string[]? Axes, ArraySummary Summary);
}
