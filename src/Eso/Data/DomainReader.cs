using System.Numerics.Tensors;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Geometry.Algebra;

namespace Eso.Data;

/// <summary>Reads the options that say where data lie.</summary>
internal static class DomainReader
{
    /// <summary>The files of --mesh or, if nothing is said of the domain, of the first source with a mesh.</summary>
    public static string[] MeshFiles(DomainSources given, IEnumerable<Source> fields)
    {
        bool[] ways = [given.Meshes.Length > 0, given.HasMeshArrays, given.Grid is not null];
        if (ways.Count(taken => taken) > 1)
        {
            throw new InputException(
                "The domain is given twice. Give one of --mesh, --nodes with --cells, and --grid.");
        }
        if (ways.Contains(true))
            return [.. given.Meshes.SelectMany(Matches)];
        var meshed = fields.FirstOrDefault(source => source.HasMesh);
        return meshed is null ? [] : [.. meshed.PerFile().Select(part => part.FirstFile)];
    }

    /// <summary>One domain where the files all hold the same mesh, and otherwise one for each.</summary>
    public static Domain[] ReadMeshes(string[] files)
    {
        var first = new Domain(MeshFile.Read(files[0]));

        // A table's rows are matched with the nodes later, so their order makes no other mesh.
        bool areTables = files.All(NodeTable.IsNamedBy);
        Domain Of(Mesh mesh) =>
            Same(mesh, first.Mesh!) || (areTables && NodeOrder.AreSame(first.Mesh!, mesh)) ? first : new Domain(mesh);
        Domain[] all = [first, .. files.Skip(1).Select(MeshFile.Read).Select(Of)];
        return all.All(domain => ReferenceEquals(domain, first)) ? [first] : all;
    }

    /// <summary>The domain of --grid, or of --nodes and --cells; null if there are none.</summary>
    public static Domain? FromArrays(SampleSources sources)
    {
        var given = sources.Domain;
        if (given.Grid is not null)
            return new Domain(ParseGrid(given.Grid));
        if (given.Nodes.Length > 0)
            return new Domain(ReadMesh(given));
        if (given.Cells is null)
            return null;
        if (sources.Coordinates.Length == 0)
        {
            throw new InputException(
                "--cells needs the nodes' positions too. Give --nodes, or --coords where they vary by sample.");
        }

        // The mesh itself is made later, from a typical training sample's coordinates.
        double[] indices = given.Cells.Read().Values;
        double nodes = indices.DefaultIfEmpty().Max() + (indices.Contains(0) ? 1 : 0);
        return new Domain(null, (int)Math.Clamp(nodes, 1, int.MaxValue));
    }

    /// <summary>The targets' own domain; null if nothing is said of one.</summary>
    public static Domain? Target(DomainSources given)
    {
        bool meshed = given.Meshes.Length > 0 || given.HasMeshArrays;
        return WithBasis(meshed ? new Domain(ReadMesh(given)) : null, given.Basis);
    }

    /// <summary>With no other domain, the basis alone says how many nodes there are.</summary>
    public static Domain? WithBasis(Domain? domain, Source? source)
    {
        if (source is null)
            return domain;
        var basis = source.Read();
        if (basis.Shape is not [> 1 and int rows, > 0 and int columns])
        {
            throw new InputException(
                $"{source}: a basis is [nodes, modes], not {Shapes.Text(basis.Shape)}. Check the variable.");
        }
        int likelyNodes = domain?.Nodes ?? Math.Max(rows, columns);
        bool hasModesInRows = source.Axes is null ? rows != likelyNodes : source.Axes is [_, Axis.Node];
        if (hasModesInRows)
        {
            var modesByNodes = new Dense(basis.Values, 0, rows, columns, columns);
            basis = new NdArray([columns, rows], modesByNodes.Transposed().Values);
        }
        domain ??= new Domain(null, basis.Shape[0]);
        return basis.Shape[0] == domain.Nodes ? domain with { Basis = basis } : throw new InputException(
            $"{source}: neither axis of [{rows}, {columns}] matches {domain}. Give the basis of this domain.");
    }

    /// <summary>The given cells on the sample that is nearest the mean, which unlike the mean is valid.</summary>
    public static Mesh TypicalMesh(SampleStore training, SampleSources sources)
    {
        int nodes = training[0].Domain.Nodes;
        int dimensions = training[0].Coordinates.Channels;
        var shapes = training.Samples.Select(sample => sample.Coordinates.Read(nodes, frames: 1));
        var mean = new double[nodes * dimensions];
        foreach (double[] shape in shapes)
            TensorPrimitives.MultiplyAdd(shape, 1.0 / training.Count, mean, mean);
        double[] typical = shapes.MinBy(shape => TensorPrimitives.Distance<double>(shape, mean))!;
        double[] Along(int axis) => [.. typical.Where((_, i) => i % dimensions == axis)];
        string name = string.Join(", ", sources.Coordinates.AsEnumerable());
        return MeshArrays.Of(name, [.. Enumerable.Range(0, dimensions).Select(Along)], sources.Domain.Cells);
    }

    /// <summary>The mesh of one file, or of arrays.</summary>
    public static Mesh ReadMesh(DomainSources given) => given switch
    {
        { Meshes: [var file], HasMeshArrays: false } => MeshFile.Read(file),
        { Meshes: [var file, ..] } =>
            throw new InputException($"{file} is a whole mesh. Give either it, or --nodes and --cells."),
        { Nodes: [var points] } => MeshArrays.Read(points, given.Cells),
        { Nodes: [_, ..] axes } =>
            MeshArrays.Of(string.Join(", ", axes.AsEnumerable()), [.. axes.Select(ReadCoordinate)], given.Cells),
        { Cells: not null } => throw new InputException($"{given.Cells} gives cells, but no coordinates. Add --nodes."),
        _ => throw new InputException("No mesh is given. Name a mesh file, or arrays with --nodes and --cells."),
    };

    private static double[] ReadCoordinate(Source source)
    {
        int[] shape = source.ReadShape();
        return shape.Count(length => length > 1) <= 1 ? source.Read().Values : throw new InputException(
            $"{source} has the shape {Shapes.Text(shape)}, but one coordinate of the nodes is a single list. "
            + "Slice it.");
    }

    private static List<string> Matches(string text)
    {
        if (!FilePattern.HasWildcard(text) || File.Exists(text))
            return [text];
        return FilePattern.Expand(text) is { Count: > 0 } files
            ? files
            : throw new InputException($"No file matches {text}. Check the folder and the pattern.");
    }

    private static bool Same(Mesh a, Mesh b)
    {
        static bool Match((CellBlock A, CellBlock B) pair) =>
            pair.A.Kind == pair.B.Kind && pair.A.Nodes.SequenceEqual(pair.B.Nodes);
        return a.Points.SequenceEqual(b.Points) && a.Cells.Count == b.Cells.Count && a.Cells.Zip(b.Cells).All(Match)
            && (a.CellOrder ?? []).SequenceEqual(b.CellOrder ?? []);
    }

    private static Grid ParseGrid(string text)
    {
        int[] lengths = [.. text.Split('x', 'X', '×').Select(part => int.TryParse(part, out int length) ? length : 0)];
        if (lengths.Length > 3 || lengths.Min() < 1 || Shapes.Count(lengths) > int.MaxValue)
            throw new InputException($"--grid cannot be '{text}'. Give ROWSxCOLS, as in 8x12, or LAYERSxROWSxCOLS.");
        lengths = [1, 1, .. lengths];
        return new Grid(lengths[^3], lengths[^2], lengths[^1]);
    }
}
