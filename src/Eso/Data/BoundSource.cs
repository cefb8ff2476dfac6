using System.Numerics.Tensors;
using Eso.Formats;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Data;

/// <summary>A source with its role, and with its axes understood on a domain.</summary>
internal sealed class BoundSource
{
    private const double LargestValue = 1e30, SmallestScale = 1e-30;

    private readonly Grid? grid;

    // Where each sample has a mesh of its own, so has each of a pattern's files.
    private readonly (Source Source, Layout Layout)[]? files;

    /// <param name="domains">One for all samples, or one for each.</param>
    /// <param name="perSample">Whether each sample has a mesh of its own, even if there is just one sample.</param>
    public BoundSource(Role role, Source source, Domain[] domains, bool perSample, Layout? trained)
    {
        (Role, Source, grid) = (role, source, domains[0].Grid);
        Layout Read(Source part, Domain domain) => AxisReader.Read(part, ShapeOf(part), role, domain, trained?.Axes);
        if (perSample && role != Role.Param && source.IsPattern)
        {
            var parts = source.PerFile();
            if (parts.Length != domains.Length)
            {
                throw new InputException(
                    $"{source} has {parts.Length} files, but there are {domains.Length} meshes. Give one file for each mesh.");
            }
            files = [.. parts.Zip(domains, (part, domain) => (part, Read(part, domain)))];
            Layout first = files[0].Layout;
            bool Differs(Layout other) => !other.With(Axis.Node, 1).Shape.SequenceEqual(first.With(Axis.Node, 1).Shape);
            foreach (var (part, layout) in files.Where(file => Differs(file.Layout)))
            {
                throw new InputException(
                    $"{part} is {layout}, but {files[0].Source} is {first}. Files may differ in their node count alone.");
            }
            Layout = first.Length(Axis.Sample) == 1 ? first.With(Axis.Sample, files.Length) : throw new InputException(
                $"{source}: with a mesh per sample each file is one sample, but this is {first}. Name the axes, with sample first.");
        }
        else
        {
            Layout = Read(source, domains[0]);
            if (Layout.Has(Axis.Node) && domains.Any(domain => domain.Nodes != domains[0].Nodes))
            {
                throw new InputException(
                    $"{source} is one array, but the meshes differ in their node counts. Give a pattern with a file for each mesh.");
            }
        }
        if (role is Role.Target or Role.Series && !Layout.Has(Axis.Node) && Layout.Grid?.Nodes != domains[0].Nodes)
            throw new InputException($"{source}: {Layout} does not cover {domains[0]}. What is predicted needs a value at every node.");
    }

    public Role Role { get; }

    public Source Source { get; }

    public Layout Layout { get; private set; }

    public static string Flag(Role role) => Setting.Kebab(role.ToString());

    public static int[] ShapeOf(Source source)
    {
        int[] shape = source.ReadShape();
        return Shapes.Count(shape) > 0
            ? shape
            : throw new InputException($"{source} is empty: its shape is {Shapes.Text(shape)}. Check the slice.");
    }

    public void FoldTime() => Layout = Layout with { FoldsTime = true };

    /// <summary>About how many values this many samples have.</summary>
    public double CountValues(int samples) =>
        (double)Shapes.Count(Layout.Shape) * (Layout.Has(Axis.Sample) ? (double)samples / Layout.Length(Axis.Sample) : 1);

    /// <summary>Reads these samples, and no others. A source with no sample axis is shared by all.</summary>
    public Sample[] Load(int first, int count)
    {
        if (files is not null)
            return [.. files[first..(first + count)].Select(file => Split(file.Source, file.Source.Read(), file.Layout)[0])];
        if (!Layout.Has(Axis.Sample))
            return [.. Enumerable.Repeat(Split(Source, Source.Read(), Layout)[0], count)];
        return Split(Source, Source.Read(Array.IndexOf(Layout.Axes, Axis.Sample), first, count), Layout);
    }

    public override string ToString() => $"{Flag(Role)} {Source}: {Layout}{(files is null ? "" : ", with each file's own node count")}";

    private Sample[] Split(Source source, NdArray array, Layout layout)
    {
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(array.Values));
        if (largest is > LargestValue or (> 0 and < SmallestScale))
        {
            string fault = FormattableString.Invariant(
                $"its largest magnitude is {largest:g3}, outside {SmallestScale:g} to {LargestValue:g}");
            throw new InputException($"{source}: {fault}. Replace fill values, or change the unit.");
        }
        return (layout with { Shape = array.Shape, FoldsTime = Layout.FoldsTime }).Split(array.Values, grid);
    }
}
