using System.Globalization;

namespace Eso.Formats;

/// <summary>
/// A NumPy slice, such as ":1000, ::5, -1" or "..., 0". Faults are FormatExceptions with a sentence for the user.
/// </summary>
internal sealed class Slice
{
    private static readonly Item Whole = new(null, null, 1, IsIndex: false);

    // Null stands for "...".
    private readonly Item?[] items;

    private Slice(Item?[] items) => this.items = items;

    public static Slice Everything { get; } = new([]);

    public static Slice Parse(string text)
    {
        string[] parts = text.Split(',', StringSplitOptions.TrimEntries);
        var items = Array.ConvertAll(parts is [_, .., ""] ? parts[..^1] : parts, ParseItem);
        if (items.Count(item => item is null) > 1)
            throw new FormatException("A slice can have only one '...'.");
        return new(items);
    }

    /// <summary>
    /// The range along each axis of the shape, and the axes that remain: those not given a single index.
    /// </summary>
    public (AxisRange[] Ranges, int[] KeptAxes) Resolve(int[] shape)
    {
        int given = items.Count(item => item is not null);
        if (given > shape.Length)
        {
            throw new FormatException(
                $"The slice has {given} axes, but the shape {Shapes.Text(shape)} has {shape.Length}. Remove some.");
        }

        // The axes that are not given stand in place of "...", or else at the end.
        int gap = given < items.Length ? Array.IndexOf(items, null) : given;
        var implied = Enumerable.Repeat(Whole, shape.Length - given);
        Item[] all = [.. items[..gap].OfType<Item>(), .. implied, .. items[gap..].OfType<Item>()];
        var axes = Enumerable.Range(0, shape.Length);
        return ([.. axes.Select(axis => all[axis].Resolve(shape, axis))], [.. axes.Where(axis => !all[axis].IsIndex)]);
    }

    private static Item? ParseItem(string text)
    {
        if (text == "...")
            return null;
        return Array.ConvertAll(text.Split(':', StringSplitOptions.TrimEntries), Number) switch
        {
            [{ } index] => new(index, null, 1, IsIndex: true),
            [var start, var stop] => new(start, stop, 1, IsIndex: false),
            [_, _, 0] => throw new FormatException($"The step in '{text}' is zero. Use a positive or a negative step."),
            [var start, var stop, var step] =>
                new(start, stop, Math.Clamp(step ?? 1, -int.MaxValue, int.MaxValue), IsIndex: false),
            _ => throw Malformed(),
        };

        long? Number(string part)
        {
            if (part.Length == 0)
                return null;
            return long.TryParse(part, CultureInfo.InvariantCulture, out long number) ? number : throw Malformed();
        }

        FormatException Malformed() =>
            new($"'{text}' is not part of a slice. Write an index, start:stop:step or '...', as in [:1000,::5,0].");
    }

    private sealed record Item(long? Start, long? Stop, long Step, bool IsIndex)
    {
        public AxisRange Resolve(int[] shape, int axis)
        {
            int length = shape[axis];
            if (IsIndex)
            {
                long index = FromEnd(Start!.Value);
                if (index < 0 || index >= length)
                {
                    throw new FormatException(
                        $"Index {Start} is outside axis {axis} of the shape {Shapes.Text(shape)}. Count from 0.");
                }
                return new((int)index, 1, 1);
            }

            // Going down, -1 is the place before the first element.
            var (low, high) = Step > 0 ? (0, length) : (-1, length - 1);
            var (start, stop) = Step > 0 ? (low, high) : (high, low);
            if (Start is { } first)
                start = (int)Math.Clamp(FromEnd(first), low, high);
            if (Stop is { } last)
                stop = (int)Math.Clamp(FromEnd(last), low, high);
            long count = ((long)stop - start + Step - Math.Sign(Step)) / Step;
            return new(start, (int)Step, (int)Math.Max(0, count));

            long FromEnd(long position) => position < 0 ? position + length : position;
        }
    }
}
