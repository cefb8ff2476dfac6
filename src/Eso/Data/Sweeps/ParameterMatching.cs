using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>Gives a model the parameters that it was trained with, each found by its name.</summary>
internal sealed class ParameterMatching
{
    private const string Typed = "--set";

    private readonly Schema schema;
    private readonly Action<string> note;
    private readonly List<Source> unnamed = [];
    private readonly List<TableSelection> tables = [];
    private readonly TableSelection? typed;

    private ParameterMatching(Source[] given, ModelNeeds model, Action<string> note)
    {
        schema = model.Schema;
        this.note = note;
        foreach (var source in given)
        {
            if (TableSelection.Of(source) is { HasHeadings: true } table)
                tables.Add(table);
            else
                unnamed.Add(source);
        }
        typed = model.Set.Count > 0 ? TypedRow(model.Set) : null;
    }

    private IEnumerable<RunParameter> All => schema.Parameters.Select(one => one.Parameter);

    /// <summary>For training: the columns of tables become parameters with names.</summary>
    public static SampleSources Declare(SampleSources given)
    {
        static Source Declared(Source source) =>
            TableSelection.Of(source) is { } table ? new ColumnSource(table, table.Parameters()) : source;
        // A column of names that stands alone has no channel left.
        var sources = given.Parameters.Select(Declared);
        return given with { Parameters = [.. sources.Where(source => source.Parameters?.Sum(p => p.Channels) != 0)] };
    }

    /// <summary>A source for each of the model's own. Plain arrays are taken in their order.</summary>
    public static SampleSources Match(SampleSources given, ModelNeeds model, Action<string> note)
    {
        if (model.Schema.Parameters.Count == 0 && model.Set.Count > 0)
        {
            throw new InputException(
                "This model knows no parameters by name, so --set has nothing to set. See `eso inspect MODEL`.");
        }
        if (model.Schema.Parameters.Count == 0)
            return given;
        var matching = new ParameterMatching(given.Parameters, model, note);
        return matching.IsByName() ? given with { Parameters = [.. matching.Sources()] } : given;
    }

    // Tables under quite other headings are taken in their order, as plain arrays are.
    private bool IsByName()
    {
        if (typed is not null || All.Any(parameter => Find(parameter) is not null))
            return true;
        if (tables.Count > 0 && All.Any(parameter => parameter.HasHeading))
        {
            var headings = tables.SelectMany(table => table.Chosen).Select(column => column.Name);
            note($"warning: no column has a trained parameter's name, so {Wording.Listed([.. headings])} are taken, "
                + $"in this order, for {Wording.Listed([.. All.Select(parameter => parameter.Name)])}.");
        }
        if (tables.Count + unnamed.Count == 0 && All.Any(parameter => parameter.HasHeading))
            throw Missing([.. All.Where(parameter => parameter.IsUsed)]);
        return false;
    }

    private IEnumerable<Source> Sources()
    {
        var arrays = new Queue<Source>(unnamed);
        foreach (var reading in schema.Of(Role.Param))
        {
            var found = Array.ConvertAll(reading.Parameters, Find);
            if (found.All(place => place is null) && arrays.TryDequeue(out var array))
            {
                yield return array;
                continue;
            }
            bool IsMissing(RunParameter parameter, int i) => parameter.IsUsed && found[i] is null;
            RunParameter[] missing = [.. reading.Parameters.Where(IsMissing)];
            if (missing.Length > 0)
                throw Missing(missing);
            yield return Gathered(reading.Parameters, found);
        }
        if (arrays.TryDequeue(out var spare))
            throw new InputException($"{spare} gives parameters that are given by name too. Give each once.");
    }

    private MemorySource Gathered(RunParameter[] parameters, Place?[] found)
    {
        var owners = found.OfType<Place>().Select(place => place.Table);
        var used = owners.Where(table => table != typed).Distinct().ToList();
        if (used.Find(table => table.Rows.Length != used[0].Rows.Length) is { } other)
        {
            throw new InputException(
                $"{other.Text} has {other.Rows.Length} rows, and {used[0].Text} has {used[0].Rows.Length}. "
                + "Give columns of the same runs.");
        }
        IEnumerable<double> ChannelsOf(int row, int i)
        {
            var parameter = parameters[i];
            if (found[i] is var (table, column))
                return table.ChannelsAt(parameter, column, table.Rows[table == typed ? 0 : row]);
            return Enumerable.Repeat(parameter.Categories is null ? parameter.Low : 1, parameter.Channels);
        }
        int rows = used.Count > 0 ? used[0].Rows.Length : 1;
        double[] values =
        [
            .. from row in Enumerable.Range(0, rows)
               from i in Enumerable.Range(0, parameters.Length)
               from value in ChannelsOf(row, i)
               select value,
        ];
        string text = string.Join(", ", parameters.Where(parameter => parameter.IsUsed).Select(p => p.Name));
        // Typed values have no sample axis, and so hold for all samples.
        var (shape, axes) = used.Count > 0
            ? ([rows, values.Length / rows], "sample,channel")
            : (new[] { values.Length }, "channel");
        string[] origins = [.. used.Select(selection => selection.Table.Path)];
        return new MemorySource(text, new NdArray(shape, values), axes) { Origins = origins };
    }

    // What is typed overrides a table.
    private Place? Find(RunParameter parameter)
    {
        if (parameter.IsLabel)
            return null;
        foreach (var table in typed is null ? tables : tables.Prepend(typed))
        {
            int index = Heading.IndexOf(parameter.Name, [.. table.Chosen.Select(c => c.Name)], table.Table.Path);
            if (index >= 0)
                return new Place(table, table.Chosen[index]);
        }
        foreach (var table in tables)
            Heading.CheckUnit(parameter.Name, table.Chosen.Select(column => column.Name), table.Table.Path);
        return null;
    }

    private TableSelection TypedRow(IReadOnlyList<string> assignments)
    {
        string[] known = [.. All.Where(parameter => !parameter.IsLabel).Select(parameter => parameter.Name)];
        List<TableColumn> columns = [];
        foreach (string text in assignments)
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var value])
                throw new InputException($"--set cannot be '{text}'. Write NAME=VALUE, as in {known[0]}=1.");
            int index = Heading.IndexOf(name, known, "The model");
            if (index < 0)
                throw new InputException($"The model has no parameter '{name}'. {Spelling.Suggest(name, known)}");
            if (columns.Exists(column => column.Name == known[index]))
                throw new InputException($"--set gives {known[index]} twice. Give each parameter once.");
            columns.Add(new TableColumn(known[index], [value], [TypedNumber(known[index], value)]));
        }
        return new TableSelection(Typed, new Table(Typed, columns), [.. columns], [0]);
    }

    private double? TypedNumber(string name, string text)
    {
        if (All.First(parameter => parameter.Name == name).Categories is not null)
            return null;
        return !text.Contains(',') && CsvNumbers.Parse(text) is { } value && double.IsFinite(value)
            ? value
            : throw new InputException($"--set {name} cannot be '{text}'. Give a number, with a point for decimals.");
    }

    private InputException Missing(RunParameter[] parameters) => new(
        $"{(typed is null ? "--param" : "A value")} is missing for "
        + $"{Wording.Listed([.. parameters.Select(parameter => parameter.Name)], 20)}. "
        + "Type each as --set NAME=VALUE, or give a table with these columns as --runs.");

    private sealed record Place(TableSelection Table, TableColumn Column);
}
