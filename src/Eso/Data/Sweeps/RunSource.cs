using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>A source for each run, stacked on a new first axis.</summary>
internal sealed class RunSource(string text, string name, FileSource[] runs) : Source
{
    public override string Text => text;

    public override Axis[]? Axes => runs[0] switch
    {
        { Axes: { } own } => [Axis.Sample, .. own],
        // Each run's own pattern is a series, with a file for each frame.
        { IsPattern: true, HasMesh: true } frames =>
            [.. ((Axis[])[Axis.Sample, Axis.Time, Axis.Node, Axis.Channel])[..(1 + frames.ReadShape().Length)]],
        _ => null,
    };

    public override IReadOnlyList<string> Files => [.. runs.SelectMany(run => run.Files)];

    public override string FirstFile => runs[0].FirstFile;

    public override bool IsPattern => true;

    public override bool IsByRun => true;

    public override bool HasMesh => runs[0].HasMesh;

    public override bool IsComplex => runs[0].IsComplex;

    /// <summary>The first run's own source, which stands for all.</summary>
    public FileSource Shared()
    {
        double[] first = runs[0].Read().Values;
        return runs.FirstOrDefault(run => !run.Read().Values.SequenceEqual(first)) is not { } other
            ? runs[0]
            : throw new InputException(
                $"{other} differs from {runs[0]}, but --nodes and --cells give one mesh for all runs. "
                + "Give moved nodes with --coords, or each run's mesh file with --mesh.");
    }

    public override string ReadName() => name;

    public override bool ReadIsOnCells() => runs[0].ReadIsOnCells();

    public override IReadOnlyList<double> ReadTimes() => runs[0].ReadTimes();

    public override IEnumerable<string> ReadLinkedFiles() => runs.SelectMany(run => run.ReadLinkedFiles());

    public override double[]? ReadFrameTimes() => runs[0].ReadFrameTimes();

    // Each run's file is one sample, so its times are never the samples.
    public override RunSource AsTold(TimeUse time) =>
        new(text, name, Array.ConvertAll(runs, run => run.AsTold(time == TimeUse.Samples ? TimeUse.Kept : time)));

    public override int[] ReadShape()
    {
        int[] first = runs[0].ReadShape();
        if (runs.FirstOrDefault(run => !run.ReadShape().SequenceEqual(first)) is not { } other)
            return [runs.Length, .. first];
        throw new InputException(
            $"{other} has the shape {Shapes.Text(other.ReadShape())}, but {runs[0]} has {Shapes.Text(first)}. "
            + "If each run has a mesh of its own, give those with --mesh; otherwise leave that run out.");
    }

    public override NdArray Read() => Read(0, 0, runs.Length);

    public override NdArray Read(int axis, int start, int count) => Stacked(axis, start, count, run => run.Read());

    public override NdArray ReadField(int? axis, int start, int count) =>
        Stacked(axis ?? 0, start, axis is null ? runs.Length : count, run => run.ReadField(null, 0, 0));

    public override Source[] PerFile() => [.. runs.Select(run => new RunSource(run.Text, name, [run]))];

    private NdArray Stacked(int axis, int start, int count, Func<FileSource, NdArray> read)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(axis, 0);
        if (runs.FirstOrDefault(run => run.IsComplex != IsComplex) is { } other)
            throw new InputException($"Of {other} and {runs[0]}, only one is complex. Save both as complex numbers.");
        int[] shape = IsComplex ? [count, .. ReadShape()[1..], 2] : [count, .. ReadShape()[1..]];
        double[] values = Shapes.Allocate(shape, text);
        foreach (var (i, run) in runs[start..(start + count)].Index())
            read(run).Values.CopyTo(values, i * (values.Length / count));
        return new NdArray(shape, values) { IsComplex = IsComplex };
    }
}
