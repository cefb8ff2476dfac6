namespace Eso.Formats;

/// <summary>
/// Fluent's profiles, ((inlet point 2) (x 0 1) (u 5 6)), and its XY plots, (labels "Position" "u") and then curves
/// ((xy/key/label "inlet") 0 5 1 6). Each quantity is a variable [points]; in a file of several blocks, "inlet/u".
/// </summary>
internal sealed class FluentFile : NodeTable
{
    private const string CurveLabel = "xy/key/label";

    private FluentFile(string path, Stream stream) : base(path, stream)
    {
        var lists = FluentList.Read(path, stream);
        string[] labels = lists.Find(list => list.Words is ["labels", _, _]) is { } given
            ? [.. given.Words.Skip(1)]
            : ["x", "y"];
        var blocks = lists.FindAll(list => list.Words is not ["title" or "labels", ..])
            .ConvertAll(list => list.Numbers.Count > 0 || IsCurve(list) ? Curve(list, labels) : Profile(list));
        if (blocks.Count == 0)
            throw new InputException($"{path} holds no profile and no curve. Write it again.");
        foreach (var block in blocks)
        {
            foreach (var (quantity, values) in block.Columns)
            {
                string name = blocks.Count == 1 ? quantity : $"{block.Name}/{quantity}";
                Add(new MemoryVariable(path, name, [values.Length], ElementType.Float64.Name, () => values));
                if (blocks.Count == 1)
                    Alias($"{block.Name}/{quantity}", name);
            }
        }
        if (blocks is not [var only])
            return;
        Coordinates = only.Coordinates;
        IsExport = Coordinates.Any(name => name is not null);
    }

    /// <summary>Other solvers, such as OpenFOAM, give these extensions to plain tables.</summary>
    public static NodeTable OrTable(string path, Stream stream) =>
        CsvLines.Read(path, stream).FirstOrDefault().Text?.TrimStart() is ['(', ..]
            ? new FluentFile(path, stream)
            : new CsvFile(path, stream);

    private static bool IsCurve(FluentList list) => list.Lists.Exists(inner => inner.Words is [CurveLabel, ..]);

    private Block Curve(FluentList list, string[] labels)
    {
        if (list.Numbers.Count % 2 != 0 || list.Words.Count > 0)
            throw Damage(list, "the curve is not made of pairs of numbers");
        string name = list.Lists.Find(inner => inner.Words is [CurveLabel, _])?.Words[1] ?? $"line-{list.Line}";
        double[] Column(int place) => [.. list.Numbers.Where((_, i) => i % 2 == place)];
        return new(name, [(labels[0], Column(0)), (labels[1], Column(1))], [labels[0], null, null]);
    }

    // The head is (name type n), (name mesh m n) or (name transient n periodic). Old files give no type.
    private Block Profile(FluentList list)
    {
        if (list is not { Words: [], Lists: [{ Words: [var name, ..], Numbers: [var count, ..] } head, _, ..] })
            throw Damage(list, "a profile does not start with its name and its number of points");
        if (head is { Words: [_, "mesh"], Numbers: [_, var across] })
            count *= across;
        var fields = list.Lists[1..];
        if (fields.Find(field => field.Words.Count != 1 || field.Numbers.Count != count) is { } odd)
            throw Damage(odd, $"the list is not a name and {count} numbers");
        var columns = fields.ConvertAll(field => (Name: field.Words[0], field.Numbers.ToArray()));
        string?[] coordinates = head.Words switch
        {
            [_, "transient"] => new string?[3],
            [_, "radial"] when columns.Exists(column => column.Name == "r") => ["r", null, null],
            _ => TableCoordinates.Among(columns.Select(column => column.Name)),
        };
        return new(name, columns, coordinates);
    }

    private InputException Damage(FluentList list, string fault) =>
        new($"{FilePath}, line {list.Line}: {fault}. Write the file again.");

    private sealed record Block(string Name, List<(string Name, double[] Values)> Columns, string?[] Coordinates);
}
