namespace Eso.Formats;

/// <summary>
/// Column j has Values[k] in row Rows[k], for k from Starts[j] up to Starts[j + 1]. Null Values are all ones.
/// </summary>
internal sealed record SparseColumns(double[] Rows, double[] Starts, double[]? Values)
{
    public double[] Imaginary { get; init; } = [];
}

/// <summary>MATLAB's sparse matrix, read as a dense one.</summary>
internal sealed class SparseVariable(string path, string name, int[] shape, string dtype, Func<SparseColumns> load)
    : ArrayVariable(path, name, shape, dtype)
{
    /// <summary>Each read loads the columns once, for both parts.</summary>
    public static ComplexVariable Complex(string path, string name, int[] shape, string dtype, Func<SparseColumns> load)
    {
        SparseColumns? held = null;
        var real = new SparseVariable(path, name, shape, dtype, () => held!);
        var imaginary = new SparseVariable(path, name, shape, dtype, () => held! with { Values = held!.Imaginary });
        return new(path, real, imaginary, dtype, read =>
        {
            held = load();
            read();
            held = null;
        });
    }

    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        var (rows, starts, values) = load();
        int stored = Math.Min(rows.Length, values?.Length ?? int.MaxValue);
        bool ascending = starts.Zip(starts.Skip(1)).All(pair => pair.First <= pair.Second);
        if (starts.Length != Shape[1] + 1L || starts[0] != 0 || !ascending || starts[^1] > stored)
            throw Damage();
        var (down, across) = (selection[0], selection[1]);
        if (down.Count == 0 || across.Count == 0)
            return;

        // A result starts as zeros, and a summary needs to see only one.
        if (starts[^1] < Shapes.Count(Shape))
            sink.Take([0], 1, 1, 0, 1);
        for (int j = 0; j < across.Count; j++)
        {
            double previous = -1;
            for (int k = (int)starts[across[j]]; k < starts[across[j] + 1]; previous = rows[k++])
            {
                if (!(rows[k] > previous && rows[k] < Shape[0]))
                    throw Damage();
                var (i, remainder) = Math.DivRem((long)rows[k] - down.Start, down.Count > 1 ? down.Step : 1);
                if (remainder == 0 && i >= 0 && i < down.Count)
                    sink.Take([values?[k] ?? 1], 1, 1, i * across.Count + j, 1);
            }
        }
    }

    private InvalidDataException Damage() =>
        new($"the indices of the sparse matrix '{Name}' are out of order or out of range");
}
