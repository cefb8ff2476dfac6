using System.Runtime.InteropServices;

namespace Eso.Formats;

/// <summary>A variable whose values are, or can be made, one row-major array of doubles.</summary>
internal sealed class MemoryVariable(string path, string name, int[] shape, string dtype, Func<double[]> values)
    : ArrayVariable(path, name, shape, dtype)
{
    /// <summary>Whether it has a row for each node of its file's mesh.</summary>
    public bool IsOnNodes { get; init; }

    /// <summary>Whether its values come in a new array each time, which then needs no copy.</summary>
    public bool IsFresh { get; init; }

    protected override double[]? ReadWhole() => IsFresh ? values() : null;

    protected override unsafe void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        double[] all = values();
        fixed (double* first = &MemoryMarshal.GetArrayDataReference(all))
        {
            long length = (long)sizeof(double) * all.Length;
            using var reader = new ByteReader(new UnmanagedMemoryStream((byte*)first, length), length);
            var layout = new StridedLayout(ElementType.Float64, !BitConverter.IsLittleEndian, 0, Shapes.Strides(Shape));
            StridedGather.Run(reader, layout, selection, sink);
        }
    }
}
