namespace Eso.Formats;

/// <summary>
/// A whole sweep in one table: a row for each node, and a column for each expression in each solution. Solutions that
/// differ only in time are one sample, if all samples have the same times. Otherwise time is a parameter.
/// </summary>
internal sealed class SweepLayout
{
    // Each has a cell for every sample, so their number bounds the memory.
    private const int MostParameters = 1000;

    private SweepLayout(List<string> names, (int Column, SweepHeading Heading)[] columns)
    {
        var settings = columns.SelectMany(column => column.Heading.Settings).ToLookup(setting => setting.Name);
        string? clock = Array.Find(["Time", "time", "t"], settings.Contains);
        double? TimeOf(SweepHeading heading) => Array.Find(heading.Settings, one => one.Name == clock)?.Number;
        double[] times = [.. columns.Select(column => TimeOf(column.Heading) ?? double.NaN).Distinct().Order()];
        var cells = Place(columns, clock, heading => Array.BinarySearch(times, TimeOf(heading) ?? double.NaN));
        var frames = cells.CountBy(cell => (cell.Heading.Expression, cell.Sample));
        if (!times.All(double.IsFinite) || frames.Any(count => count.Value != times.Length))
            (clock, times, cells) = (null, [], Place(columns, null, _ => 0));

        var samples = cells.DistinctBy(cell => cell.Sample).Select(cell => cell.Heading).ToList();
        (Samples, Times) = (samples.Count, times);

        // A plain name goes to a column first, then to a parameter, and then to an expression.
        HashSet<string> taken = [.. names];
        string Free(params string[] wanted) => wanted.FirstOrDefault(taken.Add) ?? wanted[^1];
        TimeName = clock is null ? null : Free(clock, "parameter/" + clock);
        Parameters =
        [
            .. settings.Where(own => own.Key != clock && own.Key != "")
                .Select(own => (Free(own.Key, "parameter/" + own.Key), ColumnOf(own.Key, samples))),
        ];
        var expressions = cells.ToLookup(cell => cell.Heading.Expression);
        var bare = expressions.ToLookup(own => SweepHeading.WithUnit(own.Key).Name);
        Fields =
        [
            .. from own in expressions
               let name = SweepHeading.WithUnit(own.Key).Name
               select new SweepField(
                   Free(bare[name].Count() == 1 ? name : own.Key, own.Key, "field/" + own.Key), own.Key,
                   [.. own.OrderBy(cell => (cell.Sample, cell.Frame)).Select(cell => cell.Column)]),
        ];
    }

    public int Samples { get; }

    /// <summary>Ascending; none if the headings give none, or time is a parameter.</summary>
    public double[] Times { get; }

    public string? TimeName { get; }

    /// <summary>Each parameter's name as a variable, and its column in the table of the runs.</summary>
    public (string Name, TableColumn Column)[] Parameters { get; }

    public SweepField[] Fields { get; }

    /// <summary>Null unless the table is COMSOL's, and its headings name solutions.</summary>
    public static SweepLayout? Of(TableLayout layout)
    {
        if (!layout.MayBeSweep)
            return null;
        (int Column, SweepHeading Heading)[] columns =
        [
            .. from name in layout.Names.Index()
               let heading = SweepHeading.Parse(name.Item)
               where heading is not null
               select (name.Index, heading),
        ];
        var parameters = columns.SelectMany(column => column.Heading.Settings).DistinctBy(setting => setting.Name);
        return columns.Length > 0 && parameters.Count() <= MostParameters ? new(layout.Names, columns) : null;
    }

    /// <summary>Reads only the start of a table.</summary>
    public static SweepLayout? Of(string path) => InputFile.Guard(path, () =>
    {
        if (TableReader.IsWorkbook(path))
            return null;
        using var stream = InputFile.Open(path);
        return Of(TableReader.Open(path, stream).Layout);
    });

    /// <summary>A row for each sample, and a column for each parameter; null if there are no parameters.</summary>
    public Table? Runs(string path) =>
        Parameters is [] ? null : new(path, [.. Parameters.Select(parameter => parameter.Column)]);

    // Headings show five digits, so two solutions may have the same. The second is then a further sample.
    private static List<Cell> Place(
        (int Column, SweepHeading Heading)[] columns, string? clock, Func<SweepHeading, int> frameOf)
    {
        Dictionary<(string Solution, int Repeat), int> samples = [];
        Dictionary<(string Solution, string Expression, int Frame), int> seen = [];
        List<Cell> cells = [];
        foreach (var (column, heading) in columns)
        {
            var settings = heading.Settings.Where(one => one.Name != clock).Select(one => one.ToString());
            string solution = string.Join('\n', settings.Order(StringComparer.Ordinal).Append(heading.Label));
            var place = (solution, heading.Expression, Frame: frameOf(heading));
            int repeat = seen[place] = seen.GetValueOrDefault(place) + 1;
            samples.TryAdd((solution, repeat), samples.Count);
            cells.Add(new(column, heading, samples[(solution, repeat)], place.Frame));
        }
        return cells;
    }

    // A unit that all values share goes to the heading. Values of several units are text, which is refused later.
    private static TableColumn ColumnOf(string name, List<SweepHeading> samples)
    {
        var missing = new SweepSetting(name, "", "");
        var own = samples.ConvertAll(sample => Array.Find(sample.Settings, one => one.Name == name) ?? missing);
        if (own.Where(one => one.Value != "").Select(one => one.Unit).Distinct().ToList() is not [var unit])
            return new(name, [.. own.Select(one => $"{one.Value} {one.Unit}".Trim())], new double?[own.Count]);
        string heading = unit == "" ? name : $"{name} ({unit})";
        return new(heading, [.. own.Select(one => one.Value)], [.. own.Select(one => one.Number)]);
    }

    private sealed record Cell(int Column, SweepHeading Heading, int Sample, int Frame);
}

/// <param name="Expression">With its unit.</param>
/// <param name="Columns">By sample, and then by time.</param>
internal sealed record SweepField(string Name, string Expression, int[] Columns);
