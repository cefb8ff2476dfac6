namespace Eso.Formats;

/// <summary>
/// Arrays of one shape, as one array whose leading axes choose among them. The parts are in column-major order, as in
/// MATLAB's arrays of structs, and are read in that order inside one call of <paramref name="together"/>, so that they
/// can share one pass over a file.
/// </summary>
internal sealed class StackedVariable(
    string path, string name, int[] leading, ArrayVariable[] parts, Action<Action> together)
    : ArrayVariable(path, name, [.. leading, .. parts[0].Shape], CommonType(parts))
{
    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        if (selection.Any(range => range.Count == 0))
            return;
        long[] partStrides = Shapes.Strides(leading, columnMajor: true);
        long[] targetStrides = Shapes.Strides([.. selection.Select(range => range.Count)]);
        IEnumerable<(long Part, long Target)> chosen = [(0, 0)];
        foreach (int axis in Enumerable.Range(0, leading.Length))
        {
            chosen = chosen.SelectMany(at => Enumerable.Range(0, selection[axis].Count)
                .Select(i => (at.Part + selection[axis][i] * partStrides[axis], at.Target + i * targetStrides[axis])));
        }
        AxisRange[] inner = [.. selection.Skip(leading.Length)];
        together(() =>
        {
            foreach (var (part, target) in chosen.Order())
                GatherPart(parts[part], inner, new Shifted(sink, target));
        });
    }

    private static string CommonType(ArrayVariable[] parts)
    {
        if (parts.All(part => part.DType == parts[0].DType))
            return parts[0].DType;
        return parts[0].IsComplex ? ComplexVariable.Complex128 : ElementType.Float64.Name;
    }

    private sealed class Shifted(IRunSink sink, long shift) : IRunSink
    {
        public void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep) =>
            sink.Take(values, step, count, target + shift, targetStep);
    }
}
