namespace Eso.Formats;

/// <summary>
/// Two arrays of one shape as the real and imaginary parts of one, on a further last axis. They are read in that order
/// inside one call of <paramref name="together"/>, so that they can share one pass over a file.
/// </summary>
internal sealed class ComplexVariable(
    string path, ArrayVariable real, ArrayVariable imaginary, string dtype, Action<Action>? together = null)
    : ArrayVariable(path, real.Name, [.. real.Shape, 2], dtype)
{
    public const string Complex64 = "complex64", Complex128 = "complex128";

    /// <summary>The complex type that holds parts of this real type.</summary>
    public static string TypeOf(string part) => part == ElementType.Float32.Name ? Complex64 : Complex128;

    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        var chosen = selection[^1];
        AxisRange[] outer = [.. selection.SkipLast(1)];
        (together ?? (read => read()))(() =>
        {
            foreach (int place in Enumerable.Range(0, chosen.Count).OrderBy(place => chosen[place]))
                GatherPart(chosen[place] == 0 ? real : imaginary, outer, new Interleaved(sink, place, chosen.Count));
        });
    }

    private sealed class Interleaved(IRunSink sink, int place, int parts) : IRunSink
    {
        public void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep) =>
            sink.Take(values, step, count, target * parts + place, targetStep * parts);
    }
}
