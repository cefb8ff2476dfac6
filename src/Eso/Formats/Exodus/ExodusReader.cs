using Eso.Formats.Meshes;
using Eso.Formats.NetCdf;
using Eso.Geometry;

namespace Eso.Formats.Exodus;

/// <summary>
/// Exodus II, which lies in NetCDF. The cells are those of all element blocks, in order. The old layout has one array
/// for all coordinates and one for all nodal variables; that of large models has one for each.
/// </summary>
internal sealed class ExodusReader
{
    private const string Format = "an Exodus II file";

    private static readonly (string Dimension, string Name)[] Unread =
    [
        ("num_node_sets", "node sets"), ("num_side_sets", "side sets"), ("num_elem_sets", "element sets"),
        ("num_edge_sets", "edge sets"), ("num_face_sets", "face sets"), ("num_ed_blk", "edge blocks"),
        ("num_fa_blk", "face blocks"),
    ];

    private static readonly string[] UnreadVariables = ["nset", "sset", "elset", "eset", "fset", "edge", "face"];

    private readonly string path;
    private readonly NetCdfContents file;
    private readonly int dimension, nodes, cells, blockCount;
    private readonly List<ExodusBlock> blocks;
    private readonly Names nodal, elemental, global;
    private readonly Lazy<double[]?> truth;
    private readonly Lazy<Mesh> mesh;
    private readonly SkippedEntry[] leftOut;

    private ExodusReader(string path, NetCdfContents file)
    {
        (this.path, this.file) = (path, file);
        (dimension, nodes, blockCount) = (Length("num_dim"), Length("num_nodes"), Length("num_el_blk"));
        if (dimension is < 1 or > 3 || nodes == 0)
        {
            throw new InputException(
                $"{path} is a NetCDF file with no Exodus II nodes in it. As .nc, its variables can be read.");
        }
        for (int axis = 0; axis < dimension; axis++)
            Coordinate(axis);
        if (blockCount > 0)
            Shaped("eb_prop1", blockCount);
        var opened = Enumerable.Range(1, blockCount).Select(number => ExodusBlock.Open(path, file, number, dimension));
        blocks = [.. opened.OfType<ExodusBlock>()];
        cells = Length("num_elem");
        if (blocks.Sum(block => (long)block.Count) != cells)
            throw new InvalidDataException($"its blocks do not hold its {cells} elements");
        (nodal, elemental, global) = (NamesOf("nod"), NamesOf("elem"), NamesOf("glo"));
        truth = new(() => Has("elem_var_tab")
            ? Shaped("elem_var_tab", blockCount, elemental.All.Length).Read().Values
            : null);
        mesh = new(Build);
        leftOut = [.. LeftOut()];
    }

    public static Dataset Read(string path, Stream stream)
    {
        var file = NetCdfContents.Read(path, stream, Format);
        var reader = new ExodusReader(path, file);
        int steps = reader.Length("time_step");
        return TimeSteps.Join(steps == 0 ? [] : StoredNumbers.Times(reader.Shaped("time_whole", steps)), reader.At);
    }

    private Dataset At(int step)
    {
        var points = new DataArray("points", StoredNumbers.TypeOf(Coordinate(0).Variable), nodes, 3, Points);
        var pointData = Section(nodal, step, nodes, Nodal);
        var cellData = Section(elemental, step, cells, Elemental);
        if (cells > 0 && !elemental.All.Contains("ObjectId"))
            cellData.Arrays.Add(new("ObjectId", ElementType.Int32, cells, 1, BlockIds));
        return new(points, () => mesh.Value, pointData, cellData, Section(global, step, 1, Global))
        {
            LeftOut = leftOut,
        };
    }

    private DataSection Section(Names names, int step, int tuples, Func<int, int, double[]> read)
    {
        var section = new DataSection();
        if (step < 0)
        {
            Array.ForEach(names.All, name => section.Skip(name, "the file holds no time step"));
            return section;
        }
        var type = StoredNumbers.TypeOf(file.Required("time_whole").Stored);
        foreach (var joined in names.Joined)
        {
            // As in VTK, a vector in a plane gets a third component.
            int width = joined.Parts.Length == 2 && dimension == 2 ? 3 : joined.Parts.Length;
            double[] Values() => Interleave(joined.Parts.Select(part => read(part, step)), tuples, width);
            string? alias = joined.Prefix == joined.Name ? null : joined.Prefix;
            section.Arrays.Add(new(joined.Name, type, tuples, width, Values) { Alias = alias });
        }
        foreach (var (variable, name) in names.All.Index())
            section.Arrays.Add(new(name, type, tuples, 1, () => read(variable, step)));
        return section;
    }

    private double[] Nodal(int variable, int step) => Has("vals_nod_var")
        ? Steps("vals_nod_var", nodal.All.Length, nodes).Read([One(step), One(variable), AxisRange.All(nodes)]).Values
        : Row($"vals_nod_var{variable + 1}", step, nodes);

    private double[] Global(int variable, int step) =>
        Steps("vals_glo_var", global.All.Length).Read([One(step), One(variable)]).Values;

    // The table [blocks, variables] says which block has which variable. Without it, the arrays that exist do.
    private double[] Elemental(int variable, int step) => ByBlock((block, values) =>
    {
        string name = $"vals_elem_var{variable + 1}eb{block.Number}";
        if (truth.Value is { } table ? table[(block.Number - 1) * elemental.All.Length + variable] != 0 : Has(name))
            Row(name, step, block.Count).CopyTo(values);
        else
            values.Fill(double.NaN);
    });

    private double[] BlockIds()
    {
        double[] ids = Shaped("eb_prop1", blockCount).Read().Values;
        return ByBlock((block, values) => values.Fill(ids[block.Number - 1]));
    }

    private double[] ByBlock(Action<ExodusBlock, Span<double>> fill)
    {
        double[] values = Shapes.Allocate([cells], path);
        int start = 0;
        foreach (var block in blocks)
        {
            fill(block, values.AsSpan(start, block.Count));
            start += block.Count;
        }
        return values;
    }

    private Mesh Build()
    {
        var builder = new MeshBuilder(path, Points()) { FirstNode = 1 };
        blocks.ForEach(block => block.AddTo(builder));
        return builder.Build();
    }

    private double[] Points()
    {
        var coordinates = Enumerable.Range(0, dimension).Select(Coordinate);
        return Interleave(coordinates.Select(axis => axis.Variable.Read(axis.Selection).Values), nodes, 3);
    }

    private (ArrayVariable Variable, AxisRange[] Selection) Coordinate(int axis) => Has("coord")
        ? (Shaped("coord", dimension, nodes), [One(axis), AxisRange.All(nodes)])
        : (Shaped($"coord{"xyz"[axis]}", nodes), [AxisRange.All(nodes)]);

    private double[] Interleave(IEnumerable<double[]> components, int tuples, int width)
    {
        double[] values = Shapes.Allocate([tuples, width], path);
        foreach (var (c, component) in components.Index())
        {
            for (int i = 0; i < tuples; i++)
                values[i * width + c] = component[i];
        }
        return values;
    }

    private IEnumerable<SkippedEntry> LeftOut()
    {
        const string Reason = "only the nodes and the element blocks are read";
        var attributes = blocks.Where(block => Has($"attrib{block.Number}")).Take(1).Select(_ => "element attributes");
        var names = Unread.Where(part => Length(part.Dimension) > 0).Select(part => part.Name)
            .Concat(UnreadVariables.SelectMany(kind => NamesOf(kind).All))
            .Concat(attributes);
        return names
            .Select(name => new SkippedEntry(name, Reason) { Remedy = "Extract it in ParaView, and save it as .vtu" })
            .Concat(blocks.Select(block => block.LeftOut).OfType<SkippedEntry>());
    }

    // A row of characters for each name, ended by a zero or padded with blanks.
    private Names NamesOf(string kind)
    {
        int count = Length($"num_{kind}_var");
        if (count == 0)
            return new([], []);
        var stored = file.Required($"name_{kind}_var").Stored;
        if (count > FileLimits.Entries || stored.Shape is not [var rows, > 0 and var width] || rows != count)
            throw new InvalidDataException($"'{stored.Name}' does not hold {count} names");
        string Name(double[] row, int place)
        {
            string name = TextFile.Decode([.. row.TakeWhile(letter => letter > 0).Select(letter => (byte)letter)]);
            return name.Trim() is "" ? $"{kind}_var{place + 1}" : name.Trim();
        }
        string[] names = [.. stored.Read().Values.Chunk(width).Select(Name)];
        return new(names, ExodusComponents.Find(names));
    }

    private static AxisRange One(int index) => new(index, 1, 1);

    private int Length(string name) => file.Dimensions.GetValueOrDefault(name);

    private bool Has(string name) => file.Variables.ContainsKey(name) || file.Unusable.ContainsKey(name);

    private double[] Row(string name, int step, int length) =>
        Steps(name, length).Read([One(step), AxisRange.All(length)]).Values;

    private ArrayVariable Steps(string name, params int[] shape) => Shaped(name, [Length("time_step"), .. shape]);

    private ArrayVariable Shaped(string name, params int[] shape)
    {
        var variable = file.Unpacked(file.Required(name));
        return variable.Shape.SequenceEqual(shape)
            ? variable
            : throw new InvalidDataException(
                $"'{name}' has the shape {Shapes.Text(variable.Shape)}, and not {Shapes.Text(shape)}");
    }

    private sealed record Names(string[] All, List<ExodusComponents> Joined);
}
