using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Data.Sweeps;

/// <summary>A table of runs, and the user's sources as they are written for one of its rows.</summary>
/// <param name="Where">Conditions COLUMN=VALUE on the rows.</param>
/// <param name="Texts">The sources of each role.</param>
internal sealed record Sweep(string Path, string[] Where, Func<Role, string[]> Texts, string[] Meshes)
{
    private const int MostExplained = 5;

    /// <summary>The arrays of the one mesh, where they are named by a run's files.</summary>
    public string[] Nodes { get; init; } = [];

    public string? Cells { get; init; }

    /// <summary>
    /// Checks every run's files and values, and gives the sources of those that are whole. To train, they are in an
    /// order of their own; for a model they are in the table's.
    /// </summary>
    /// <param name="rest">The sources that are not the runs' own.</param>
    public SampleSources Open(SampleSources rest, ModelNeeds? model, Action<string> note)
    {
        var table = SweepLayout.Of(Path)?.Runs(Path) ?? Table.Read(Path);
        var texts = Enum.GetValues<Role>().ToDictionary(role => role, role => WithColumnsFor(model, role, table));
        var templates = texts.Values.SelectMany(own => own).Concat(Meshes).Where(RunTemplate.IsOne);
        var runs = new RunTable(table, Where, templates.SelectMany(text => new RunTemplate(text, table).Columns), note);
        var bindings = texts.ToDictionary(
            own => own.Key, own => Array.ConvertAll(own.Value, text => RunBinding.Of(text, own.Key, runs)));
        RunBinding[] meshes = Array.ConvertAll(Meshes, text => RunBinding.Of(text, null, runs));
        RunBinding[] all = [.. bindings.Values.SelectMany(own => own), .. meshes];

        int[] wanted = model is null ? runs.InOwnOrder(runs.Rows) : runs.Rows;
        bool hasOwnMeshes = Meshes.Any(text => RunTemplate.IsOne(text) || FilePattern.HasWildcard(text))
            || texts[Role.Input].Any(text => MeshFile.HasKnownExtension(text[..SourceText.FileLength(text)]));
        var faults = Faults(wanted, all, sharesMesh: !hasOwnMeshes);
        int[] rows = [.. wanted.Where(row => !faults.ContainsKey(row))];
        Tell([.. wanted.Where(faults.ContainsKey).Select(row => (runs.NameOf(row), faults[row]))], rows.Length, note);
        foreach (string remark in all.Select(binding => binding.Remark).OfType<string>())
            note(remark);

        Source Shared(string text)
        {
            var binding = RunBinding.Of(text, Role.Coords, runs);
            return rows.Select(binding.FaultAt).FirstOrDefault(fault => fault is not null) is { } fault
                ? throw new InputException(fault)
                : ((RunSource)binding.SourceOf(rows)).Shared();
        }
        var domain = rest.Domain with
        {
            Meshes = [.. meshes.SelectMany(mesh => mesh.SourceOf(rows).Files)],
            Nodes = [.. rest.Domain.Nodes, .. Nodes.Select(Shared)],
            Cells = Cells is null ? rest.Domain.Cells : Shared(Cells),
        };
        var sources = rest with
        {
            Sweep = null,
            Domain = domain,
            Runs = new RunList(runs.HasNames ? Array.ConvertAll(rows, runs.NameOf) : null)
            {
                LeftOut = [.. wanted.Except(rows).Select(runs.NameOf)],
                Table = (Path, rows.Length),
            },
        };
        foreach (var (role, own) in bindings)
        {
            Source[] opened = Array.ConvertAll(own, binding => binding.SourceOf(rows));
            sources = sources.With(role, [.. rest[role], .. Joined(role, opened)]);
        }
        return sources;
    }

    private static Dictionary<int, string> Faults(int[] rows, RunBinding[] bindings, bool sharesMesh)
    {
        Dictionary<int, string> faults = [];
        void Look(Func<RunBinding, int, string?> fault)
        {
            foreach (int row in rows.Where(row => !faults.ContainsKey(row)))
            {
                var findings = bindings.Select(binding => fault(binding, row));
                if (findings.FirstOrDefault(found => found is not null) is { } why)
                    faults[row] = why;
            }
        }
        Look((binding, row) => binding.FaultAt(row));
        Look((binding, row) => binding.OddityAt(row, sharesMesh));
        return faults;
    }

    // The table's own columns among the parameters are one source.
    private Source[] Joined(Role role, Source[] sources)
    {
        ColumnSource[] own = [.. sources.OfType<ColumnSource>().Where(source => source.Selection.Table.Path == Path)];
        if (role != Role.Param || own.Length < 2)
            return sources;
        var all = own[0].Selection with
        {
            Text = string.Join(", ", own.Select(source => source.Text)),
            Chosen = [.. own.SelectMany(source => source.Selection.Chosen)],
            IsColumn = false,
        };
        return [new ColumnSource(all), .. sources.Except(own)];
    }

    // A model finds the columns that it needs by itself.
    private string[] WithColumnsFor(ModelNeeds? model, Role role, Table table)
    {
        string[] given = Texts(role);
        var taken = given.Where(text => !SourceText.NamesFile(text)).Select(table.Find).ToHashSet();
        var found = (model?.Columns(role) ?? []).Select(name => ColumnFor(name, table)).OfType<TableColumn>();
        string[] all = [.. given, .. found.Where(taken.Add).Select(column => column.Name)];
        bool lacksFields = role == Role.Target && model is { Scored: true } && all.Length < model.Schema.Fields.Count;
        return lacksFields ? given : all;
    }

    private static TableColumn? ColumnFor(string name, Table table)
    {
        var column = table.Find(name);
        if (column is null)
            Heading.CheckUnit(name, table.Columns.Select(other => other.Name), table.Path);
        return column;
    }

    private void Tell((string Run, string Fault)[] leftOut, int kept, Action<string> note)
    {
        if (kept == 0)
        {
            throw new InputException(leftOut is [var (run, fault), ..]
                ? $"No run of {Path} can be used. As for {run}: {fault} Paths start from the working folder."
                : $"{Path} has no rows. Check that it is the file you meant.");
        }
        foreach (var (run, fault) in leftOut.Take(MostExplained))
            note($"warning: {Sample.Called(run)} is left out: {fault}");
        if (leftOut.Length > MostExplained)
            note($"warning: also left out: {string.Join(", ", leftOut.Skip(MostExplained).Select(one => one.Run))}.");
    }
}
