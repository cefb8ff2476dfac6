using System.Numerics.Tensors;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Geometry.Algebra;
using Eso.Settings;

namespace Eso.Data;

/// <summary>Reads the options that say where data lie.</summary>
internal static class DomainReader
{
    /// <summary>The files of --mesh or, if the user says nothing of the domain, of the first source that is made of mesh files.</summary>
    public static string[] MeshFiles(RunSettings settings, IEnumerable<Source> fields)
    {
        if (((object?[])[settings.Mesh, settings.Nodes ?? (object?)settings.Cells, settings.Grid]).Count(given => given is not null) > 1)
            throw new InputException("The domain is given twice. Give one of --mesh, --nodes with --cells, and --grid.");
        if (settings.Mesh is not null)
            return [.. settings.Mesh.SelectMany(Matches)];
        if (settings.Nodes is not null || settings.Cells is not null || settings.Grid is not null)
            return [];
        var meshed = fields.FirstOrDefault(source => MeshFile.HasKnownExtension(source.FirstFile));
        return meshed is null ? [] : [.. meshed.PerFile().Select(part => part.FirstFile)];
    }

    /// <summary>One domain where the files all hold the same mesh, and otherwise one for each.</summary>
    public static Domain[] ReadMeshes(string[] files)
    {
        var first = new Domain(MeshFile.Read(files[0]));
        Domain[] all = [first, .. files.Skip(1).Select(MeshFile.Read).Select(mesh => Same(mesh, first.Mesh!) ? first : new Domain(mesh))];
        return all.All(domain => ReferenceEquals(domain, first)) ? [first] : all;
    }

    /// <summary>The domain of --grid, or of --nodes and --cells; null if there are none.</summary>
    public static Domain? FromArrays(RunSettings settings)
    {
        if (settings.Grid is not null)
            return new Domain(ParseGrid(settings.Grid));
        if (settings.Nodes is not null)
            return new Domain(ReadMesh(null, settings.Nodes, settings.Cells));
        if (settings.Cells is null)
            return null;
        if (settings.Coords is null)
            throw new InputException("--cells needs the nodes' positions too. Give --nodes, or --coords where they vary by sample.");

        // The mesh itself is made later, from a typical training sample's coordinates.
        double[] indices = Source.Parse(settings.Cells).Read().Values;
        return new Domain(null, (int)Math.Clamp(indices.DefaultIfEmpty().Max() + (indices.Contains(0) ? 1 : 0), 1, int.MaxValue));
    }

    public static Domain? Target(RunSettings settings)
    {
        bool meshed = settings.TargetMesh is not null || settings.TargetNodes is not null || settings.TargetCells is not null;
        var domain = meshed ? new Domain(ReadMesh(settings.TargetMesh, settings.TargetNodes, settings.TargetCells)) : null;
        return WithBasis(domain, settings.TargetBasis);
    }

    /// <summary>With no other domain, the basis alone says how many nodes there are.</summary>
    public static Domain? WithBasis(Domain? domain, string? text)
    {
        if (text is null)
            return domain;
        var source = Source.Parse(text);
        var basis = source.Read();
        if (basis.Shape is not [> 1 and int rows, > 0 and int columns])
            throw new InputException($"{source}: a basis is [nodes, modes], not {Shapes.Text(basis.Shape)}. Check the variable.");
        if (source.Axes is [_, Axis.Node] || (source.Axes is null && rows != (domain?.Nodes ?? Math.Max(rows, columns))))
            basis = new NdArray([columns, rows], new Dense(basis.Values, 0, rows, columns, columns).Transposed().Values);
        domain ??= new Domain(null, basis.Shape[0]);
        return basis.Shape[0] == domain.Nodes ? domain with { Basis = basis } : throw new InputException(
            $"{source}: neither axis of [{rows}, {columns}] matches {domain}. Give the basis of this domain.");
    }

    /// <summary>
    /// The mesh of --cells on the coordinates of the sample that is nearest the mean, which unlike the mean is sure to be valid.
    /// </summary>
    public static Mesh TypicalMesh(Dataset training, RunSettings settings)
    {
        var (field, nodes) = (training.Coordinates, training.Domains[0].Nodes);
        double[] Read(int sample) => field.Read(sample, nodes, frames: 1);
        var mean = new double[nodes * field.Channels];
        for (int sample = 0; sample < training.Count; sample++)
            TensorPrimitives.MultiplyAdd(Read(sample), 1.0 / training.Count, mean, mean);
        int typical = Enumerable.Range(0, training.Count).MinBy(sample => TensorPrimitives.Distance<double>(Read(sample), mean));
        double[][] points = [.. Read(typical).Chunk(field.Channels)];
        double[][] axes = [.. Enumerable.Range(0, field.Channels).Select(axis => Array.ConvertAll(points, point => point[axis]))];
        return MeshArrays.Of(string.Join(", ", settings.Coords!), axes, Source.Parse(settings.Cells!));
    }

    private static Mesh ReadMesh(string? file, string[]? nodes, string? cells)
    {
        if (file is not null || nodes is not { Length: > 1 })
            return MeshArrays.ReadAny(file, nodes?[0], cells);
        double[][] axes = [.. nodes.Select(Source.Parse).Select(ReadCoordinate)];
        return MeshArrays.Of(string.Join(", ", nodes), axes, cells is null ? null : Source.Parse(cells));
    }

    private static double[] ReadCoordinate(Source source)
    {
        int[] shape = source.ReadShape();
        return shape.Count(length => length > 1) <= 1 ? source.Read().Values : throw new InputException(
            $"{source} has the shape {Shapes.Text(shape)}, but one coordinate of the nodes is a single list. Slice it.");
    }

    private static IEnumerable<string> Matches(string text) => !FilePattern.HasWildcard(text) || File.Exists(text) ? [text]
        : FilePattern.Expand(text) is { Count: > 0 } files ? files
        : throw new InputException($"No file matches {text}. Check the folder and the pattern.");

    private static bool Same(Mesh a, Mesh b) => a.Points.AsSpan().SequenceEqual(b.Points) && a.Cells.Count == b.Cells.Count
        && a.Cells.Zip(b.Cells).All(pair => pair.First.Kind == pair.Second.Kind
            && pair.First.Nodes.AsSpan().SequenceEqual(pair.Second.Nodes));

    private static Grid ParseGrid(string text)
    {
        int[] lengths = [.. text.Split('x', 'X', '×').Select(part => int.TryParse(part, out int length) ? length : 0)];
        if (lengths.Length > 3 || lengths.Min() < 1 || Shapes.Count(lengths) > int.MaxValue)
            throw new InputException($"--grid cannot be '{text}'. Give ROWSxCOLS, as in 8x12, or LAYERSxROWSxCOLS.");
        lengths = [1, 1, .. lengths];
        return new Grid(lengths[^3], lengths[^2], lengths[^1]);
    }
}
