using Eso.Formats;

namespace Eso.Data;

/// <summary>A source with its role, and with its axes understood on a domain.</summary>
internal sealed class BoundSource
{
    private readonly SampleDomains where;
    private readonly NodeOrder order = new();

    // Where each sample has a mesh or a length of its own, each of a pattern's files has its own layout.
    private readonly (Source Source, Layout Layout)[]? files;

    private bool hasSought;

    public BoundSource(GivenSource given, SampleDomains where)
    {
        (Role, Source, Trained) = given;
        (this.where, Location) = (where, given.Location);
        Mask = Trained?.Mask;
        var first = where.Domains[0];
        if (Source is RaggedSource || (where.PerSample && Location != Location.Run && Source.IsPattern))
        {
            files = ReadEachFile();
            Layout = files.MinBy(file => file.Layout.Frames).Layout.With(Axis.Sample, files.Length);
            Layout = Layout.Has(Axis.Node) ? Layout.With(Axis.Node, files[0].Layout.Length(Axis.Node)) : Layout;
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

    /// <summary>Whether the first samples that are loaded settle its <see cref="Mask"/>.</summary>
    public bool SeeksMask { get; init; }

    public Mask? Mask { get; set; }

    /// <summary>What to tell the user of the search for a mask.</summary>
    public string? MaskNote { get; private set; }

    private bool MayBeMasked => Role is Role.Input or Role.Series or Role.Target
        && Location != Location.Run && !where.PerSample && (Layout.Has(Axis.Node) || Layout.Grid is not null);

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
        bool isShared = files is null && !Layout.Has(Axis.Sample);
        if (isShared)
            CheckFrames();
        SourcePart[] parts = files is null
            ? [new(Source, Layout, isShared ? null : Array.IndexOf(Layout.Axes, Axis.Sample), first, count)]
            : Array.ConvertAll(files[first..(first + count)], file => new SourcePart(
                file.Source, file.Layout with { FoldsTime = Layout.FoldsTime }));
        Domain DomainOf(int i) => where.Domains[where.PerSample && !isShared ? first + i : 0];
        Source[] tables = !isShared && Layout.Axes[0] == Axis.Sample ? Tables() : [];
        int[]? ofAll = Layout.Has(Axis.Node) ? order.RowsFor(Source, where.Domains[0].Part(Location).Mesh) : null;
        int[]? RowsOf(int i) =>
            tables is [] ? ofAll : order.RowsFor(tables[first + i].FirstFile, DomainOf(i).Part(Location).Mesh);
        var samples = parts.SelectMany(part => part.Samples(where.Domains[0].Grid), (part, values) => (part, values))
            .Select((one, i) => (Part: one.part, Values: one.part.InOrder(one.values, RowsOf(i))));
        if (SeeksMask && MayBeMasked && !hasSought)
            SeekMask(samples.Select(one => one.Values), parts[0].Layout);
        foreach (var part in parts)
            part.Check(Mask);

        ValueBlock Block((SourcePart Part, double[] Values) one, int i)
        {
            Mask?.CoverAndCheck(one.Values, files is null ? $"{Source}: sample {first + i}" : $"{one.Part.Source}");
            var layout = one.Part.Layout;
            return Spread(new ValueBlock(one.Values, layout.Frames, layout.Channels, IsUnitFree), DomainOf(i));
        }
        ValueBlock[] blocks = [.. samples.Select(Block)];
        return isShared ? [.. Enumerable.Repeat(blocks[0], count)] : blocks;
    }

    /// <summary>For each of these samples, the times of its frames, if its files give them.</summary>
    public double[]?[] FrameTimes(int first, int count)
    {
        double[]? Of(Source source) => Data.FrameTimes.Checked(source.ReadFrameTimes(), source);
        if (Source.Files.Count == 0 || Layout.FoldsTime)
            return new double[count][];
        return Source.IsPattern && Layout.Axes[0] == Axis.Sample
            ? [.. Source.PerFile()[first..(first + count)].Select(Of)]
            : [.. Enumerable.Repeat(Of(Source), count)];
    }

    public override string ToString()
    {
        string place = Location == Location.Cells ? ", on cells" : "";
        string own = files is null || !where.PerSample ? "" : ", with each file's own node count";
        if (Source is RaggedSource)
            own += $", with {Layout.Frames} to {files!.Max(file => file.Layout.Frames)} frames";
        string time = Source.ReadTimes().Count > 1 ? ", at the last of its times" : "";
        return $"{Role.Flag()} {Source}: {Layout}{place}{own}{time}";
    }

    // A pattern's files, if they are tables with a row for each node.
    private Source[] Tables() =>
        Source.IsPattern && Location != Location.Run && NodeTable.IsNamedBy(Source.FirstFile)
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
    private Layout ReadAxes(Source part, Domain domain)
    {
        var role = Location == Location.Run ? Role.Param : Role;
        var preferred = Trained?.Layout.Axes;
        // Files of unequal lengths cannot be frames.
        if (Source is RaggedSource)
            preferred ??= [Axis.Sample, Axis.Time, domain.Grid is null ? Axis.Node : Axis.X];
        var layout = AxisReader.Read(part, ShapeOf(part), role, domain.Part(Location), preferred);
        return layout with { IsComplex = part.IsComplex };
    }

    private (Source Source, Layout Layout)[] ReadEachFile()
    {
        var parts = Source.PerFile();
        Domain[] domains = where.PerSample ? where.Domains : [.. parts.Select(_ => where.Domains[0])];
        if (parts.Length != domains.Length)
        {
            throw new InputException(
                $"{Source} has {parts.Length} files, but there are {domains.Length} meshes. "
                + "Give one file for each mesh.");
        }
        Layout[] layouts = [.. parts.Zip(domains, ReadAxes)];
        string Kind(Layout layout) =>
            $"{(Source is RaggedSource ? layout.With(Axis.Time, 1) : layout).With(Axis.Node, 1)}";
        int odd = Array.FindIndex(layouts, layout => Kind(layout) != Kind(layouts[0]));
        if (odd >= 0)
        {
            throw new InputException(
                $"{parts[odd]} is {layouts[odd]}, but {parts[0]} is {layouts[0]}. "
                + "Files may differ in their node count alone, and series in their length.");
        }
        if (layouts[0].Length(Axis.Sample) != 1)
        {
            throw new InputException(
                $"{Source}: with a mesh per sample each file is one sample, but this is {layouts[0]}. "
                + "Name the axes, with sample first.");
        }
        return [.. parts.Zip(layouts)];
    }

    private void SeekMask(IEnumerable<double[]> samples, Layout layout)
    {
        hasSought = true;
        Mask = MaskFinder.Find(samples, layout.Frames, layout.Channels, out double? suspect);
        string noun = Location == Location.Cells ? "cell" : "node";
        string Where(Mask mask) => $"at the same {Wording.Counted(mask.Nodes, noun)} in every sample";
        MaskNote = (Mask, suspect) switch
        {
            ({ Marker: double.NaN }, _) => $"{Source} is NaN {Where(Mask)}. That region is masked.",
            (not null, _) => $"warning: {Source} is {Mask.Marker:g6} {Where(Mask)}. "
                + "That is taken for a fill number, and the region is masked.",
            (_, not null) => $"warning: {Source} is {suspect:g6} at the same nodes in every sample, far from all its "
                + "other values. If that stands for no value, write NaN there, or it will distort the errors.",
            _ => null,
        };
    }
}
