namespace Eso.Formats;

/// <summary>The indices Start, Start + Step, … (Count of them) along one axis. Step may be negative.</summary>
internal readonly record struct AxisRange(int Start, int Step, int Count)
{
    public int this[int i] => Start + i * Step;

    public static AxisRange All(int length) => new(0, 1, length);

    public bool FitsIn(int length)
    {
        long last = Start + (Count - 1L) * Step;
        return Count == 0 || (Count > 0 && Math.Min(Start, last) >= 0 && Math.Max(Start, last) < length);
    }
}
