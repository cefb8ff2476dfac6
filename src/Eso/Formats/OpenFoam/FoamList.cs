using System.Runtime.CompilerServices;

namespace Eso.Formats.OpenFoam;

/// <summary>A list that becomes an array without a copy, if the room that was reserved for it is just filled.</summary>
internal sealed class FoamList<T> where T : unmanaged
{
    private T[] items = [];

    public int Count { get; private set; }

    public Span<T> Items => items.AsSpan(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(long more)
    {
        if (Count + more > items.Length)
            Grow(Count + more);
    }

    /// <summary>Adds places, which the caller fills.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Extend(int more)
    {
        Reserve(more);
        Count += more;
        return items.AsSpan(Count - more, more);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        Reserve(1);
        items[Count++] = item;
    }

    public void RemoveLast(int count) => Count -= count;

    public T[] ToArray() => Count == items.Length ? items : items[..Count];

    private void Grow(long needed)
    {
        if (needed > Array.MaxLength)
            throw new InvalidDataException($"a list has more than {Array.MaxLength} numbers");
        var larger = GC.AllocateUninitializedArray<T>((int)Math.Clamp(2L * items.Length, needed, Array.MaxLength));
        Items.CopyTo(larger);
        items = larger;
    }
}
