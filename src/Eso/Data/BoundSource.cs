using System.Numerics.Tensors;
using Eso.Formats;

namespace Eso.Data;

/// <summary>A source with its role, and with its axes understood on a domain.</summary>
internal sealed class BoundSource
{
    private const double LargestValue = 1e30, SmallestScale = 1e-30;

    private readonly SampleDomains where;
    private readonly NodeOrder order = new();

    // Where each sample has a mesh of its own, so has each of a pattern's files.
    private readonly (Source Source, Layout Layout)[]? files;

    public BoundSource(GivenSource given, SampleDomains where)
    {
        (Role, Source, Trained) = given;
        (this.where, Location) = (where, given.Location);
        var first = where.Domains[0];
        if (where.PerSample && Location != Location.Run && Source.IsPattern)
        {
            files = ReadEachFile(where.Domains);
            Layout = files[0].Layout.With(Axis.Sample, files.Length);
        }
        else
        {
            Layout = ReadAxes(Source, first);
            if (Layout.Has(Axis.Node) && where.Domains.Any(domain => domain.Nodes != first.Nodes))
            {
                throw new InputException(
                    $"{Source} is one array, but the meshes differ in their node counts. "
                    + "Give a pattern with a file for each mesh.");
            }
        }
        bool mustCover = Role.IsPredicted() && Location != Location.Run;
        if (mustCover && !Layout.Has(Axis.Node) && Layout.Grid?.Nodes != first.Nodes)
        {
            throw new InputException(
                $"{Source}: {Layout} does not cover {first}. What is predicted needs a value at every node.");
        }
    }

    public Role Role { get; }

    public Source Source { get; }

    public Location Location { get; }

    public Layout Layout { get; private set; }

    /// <summary>How the source in its place was read in training.</summary>
    public Reading? Trained { get; }

    /// <summary>See <see cref="ValueBlock"/>.</summary>
    public bool IsUnitFree { get; init; }

    public static int[] ShapeOf(Source source)
    {
        int[] shape = source.ReadShape();
        return Shapes.Count(shape) > 0
            ? shape
            : throw new InputException($"{source} is empty: its shape is {Shapes.Text(shape)}. Check the slice.");
    }

    public void FoldTime() => Layout = Layout with { FoldsTime = true };

    /// <summary>About how many values this many samples have.</summary>
    public double CountValues(int samples)
    {
        double all = Shapes.Count(Layout.Shape);
        return Layout.Has(Axis.Sample) ? all * samples / Layout.Length(Axis.Sample) : all;
    }

    /// <summary>Reads these samples, and no others. A source with no sample axis is shared by all.</summary>
    public ValueBlock[] Load(int first, int count)
    {
        if (files is null && !Layout.Has(Axis.Sample))
        {
            CheckFrames();
            return [.. Enumerable.Repeat(Spread(Split(Source, Source.Read(), Layout)[0], where.Domains[0]), count)];
        }
        var blocks = files is null
            ? Split(Source, Source.Read(Array.IndexOf(Layout.Axes, Axis.Sample), first, count), Layout)
            : [.. files[first..(first + count)].Select(file => Split(file.Source, file.Source.Read(), file.Layout)[0])];
        Source[] tables = Layout.Axes[0] == Axis.Sample ? Tables() : [];
        ValueBlock Placed(ValueBlock block, int i)
        {
            var domain = where.Domains[where.PerSample ? first + i : 0];
            int[]? rows = tables is [] ? null : order.RowsFor(tables[first + i].FirstFile, domain.Part(Location).Mesh);
            return Spread(rows is null ? block : block.AtNodes(rows), domain);
        }
        return [.. blocks.Select(Placed)];
    }

    public override string ToString()
    {
        string place = Location == Location.Cells ? ", on cells" : "";
        string own = files is null ? "" : ", with each file's own node count";
        string time = Source.ReadTimes().Count > 1 ? ", at the last of its times" : "";
        return $"{Role.Flag()} {Source}: {Layout}{place}{own}{time}";
    }

    // A pattern's files, if they are tables with a row for each node.
    private Source[] Tables() =>
        Source.IsPattern && Location != Location.Run && Table.HasKnownExtension(Source.FirstFile)
            ? Source.PerFile()
            : [];

    private void CheckFrames()
    {
        foreach (var table in Tables())
            order.RowsFor(table.FirstFile, mesh: null);
    }

    private ValueBlock Spread(ValueBlock block, Domain domain)
    {
        if (domain.Cells is not { WithNodes: true } cells || !Layout.Has(Axis.Node))
            return block;
        double[] own = new ChannelStack(block).Read(block.Nodes);
        return new ValueBlock(cells.Spread(own, Location, block.Channels), block.Frames, block.Channels, IsUnitFree);
    }

    // One number a run has the axes of a parameter.
    private Layout ReadAxes(Source part, Domain domain) => AxisReader.Read(
        part, ShapeOf(part), Location == Location.Run ? Role.Param : Role, domain.Part(Location), Trained?.Layout.Axes);

    private (Source Source, Layout Layout)[] ReadEachFile(Domain[] domains)
    {
        var parts = Source.PerFile();
        if (parts.Length != domains.Length)
        {
            throw new InputException(
                $"{Source} has {parts.Length} files, but there are {domains.Length} meshes. "
                + "Give one file for each mesh.");
        }
        Layout[] layouts = [.. parts.Zip(domains, ReadAxes)];
        int[] shapeOfNode = layouts[0].With(Axis.Node, 1).Shape;
        int odd = Array.FindIndex(layouts, layout => !layout.With(Axis.Node, 1).Shape.SequenceEqual(shapeOfNode));
        if (odd >= 0)
        {
            throw new InputException(
                $"{parts[odd]} is {layouts[odd]}, but {parts[0]} is {layouts[0]}. "
                + "Files may differ in their node count alone.");
        }
        if (layouts[0].Length(Axis.Sample) != 1)
        {
            throw new InputException(
                $"{Source}: with a mesh per sample each file is one sample, but this is {layouts[0]}. "
                + "Name the axes, with sample first.");
        }
        return [.. parts.Zip(layouts)];
    }

    private ValueBlock[] Split(Source source, NdArray array, Layout layout)
    {
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(array.Values));
        if (largest is > LargestValue or (> 0 and < SmallestScale))
        {
            string fault = FormattableString.Invariant(
                $"its largest magnitude is {largest:g3}, outside {SmallestScale:g} to {LargestValue:g}");
            throw new InputException($"{source}: {fault}. Replace fill values, or change the unit.");
        }
        var asRead = layout with { Shape = array.Shape, FoldsTime = Layout.FoldsTime };
        return asRead.Split(array.Values, where.Domains[0].Grid, IsUnitFree);
    }
}
