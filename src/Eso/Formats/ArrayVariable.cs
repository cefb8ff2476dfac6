using System.Runtime.CompilerServices;

namespace Eso.Formats;

/// <summary>Min, Max and Sum are of the finite values; Min and Max are NaN if there are none.</summary>
internal readonly record struct ArraySummary(double Min, double Max, double Sum, long NonFinite);

/// <summary>One array in an open <see cref="ArrayFile"/>. Its values are read on demand.</summary>
internal abstract class ArrayVariable(string path, string name, int[] shape, string dtype)
{
    public string Name => name;

    public int[] Shape => shape;

    /// <summary>NumPy's name for the stored type.</summary>
    public string DType => dtype;

    /// <summary>Whether it has a row for each cell of its file's mesh, in the file's order.</summary>
    public bool IsOnCells { get; init; }

    /// <summary>Whether its numbers are complex. Its shape then ends in a further axis: real, imaginary.</summary>
    public bool IsComplex { get; init; } = dtype is ComplexVariable.Complex64 or ComplexVariable.Complex128;

    /// <summary>Its axes by the file's own account, in the words of @AXES; null unless all are told.</summary>
    public string[]? Axes { get; init; }

    private AxisRange[] Everything => Array.ConvertAll(shape, AxisRange.All);

    public NdArray Read() => Read(Everything);

    /// <summary>Reads one range along each axis. The result has the same rank as the variable.</summary>
    public NdArray Read(IReadOnlyList<AxisRange> selection)
    {
        if (selection.Count != shape.Length || !selection.Zip(shape).All(axis => axis.First.FitsIn(axis.Second)))
        {
            throw new ArgumentException(
                $"The selection does not fit the shape {Shapes.Text(shape)}.", nameof(selection));
        }
        int[] kept = [.. selection.Select(range => range.Count)];
        if (selection.SequenceEqual(Everything) && InputFile.Guard(path, ReadWhole) is { } whole)
            return new NdArray(kept, whole);
        double[] values = Shapes.Allocate(kept, $"{path}, variable '{name}'");
        return InputFile.Guard(path, () =>
        {
            Gather(selection, new Collector(values));
            return new NdArray(kept, values) { IsComplex = IsComplex && selection[^1] == AxisRange.All(2) };
        });
    }

    /// <summary>Passes over all the values in constant memory.</summary>
    public ArraySummary Summarise() => InputFile.Guard(path, () =>
    {
        var tally = new Tally();
        Gather(Everything, tally);
        return tally.Summary;
    });

    protected abstract void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink);

    /// <summary>All the values in a new array, where that is quicker than gathering them.</summary>
    protected virtual double[]? ReadWhole() => null;

    protected static void GatherPart(ArrayVariable part, IReadOnlyList<AxisRange> selection, IRunSink sink) =>
        part.Gather(selection, sink);

    private sealed class Collector(double[] result) : IRunSink
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep)
        {
            if (step == 1 && targetStep == 1)
            {
                values[..count].CopyTo(result.AsSpan((int)target));
                return;
            }
            for (int i = 0; i < count; i++)
                result[target + i * targetStep] = values[i * step];
        }
    }

    private sealed class Tally : IRunSink
    {
        private ArraySummary total = new(double.PositiveInfinity, double.NegativeInfinity, 0, 0);

        public ArraySummary Summary =>
            total.Min <= total.Max ? total : total with { Min = double.NaN, Max = double.NaN };

        // Each run is added up apart, which keeps the rounding error of a huge sum small.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep)
        {
            double min = total.Min, max = total.Max, sum = 0;
            long nonFinite = total.NonFinite;
            for (int i = 0; i < count; i++)
            {
                double value = values[i * step];
                if (!double.IsFinite(value))
                {
                    nonFinite++;
                    continue;
                }
                min = double.MinNative(min, value);
                max = double.MaxNative(max, value);
                sum += value;
            }
            total = new(min, max, total.Sum + sum, nonFinite);
        }
    }
}

/// <summary>A variable whose elements lie at fixed strides in the bytes that <paramref name="open"/> gives.</summary>
internal sealed class StridedVariable(
    string path, string name, int[] shape, StridedLayout layout, Func<ByteReader> open, string? dtype = null)
    : ArrayVariable(path, name, shape, dtype ?? layout.Type.Name)
{
    /// <summary>Each element is two parts of the layout's type, whose strides count whole elements.</summary>
    public static StridedVariable Complex(
        string path, string name, int[] shape, StridedLayout layout, Func<ByteReader> open)
    {
        var ofParts = layout with { Strides = [.. layout.Strides.Select(stride => 2 * stride), 1] };
        return new(path, name, [.. shape, 2], ofParts, open, ComplexVariable.TypeOf(layout.Type.Name));
    }

    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        using var reader = open();
        StridedGather.Run(reader, layout, selection, sink);
        reader.Finish();
    }
}
