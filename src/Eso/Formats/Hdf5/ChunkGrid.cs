namespace Eso.Formats.Hdf5;

/// <summary>
/// How a dataset is cut into chunks, with the axes in the file's order. An endless axis has no largest length.
/// </summary>
internal sealed record ChunkGrid(int[] Lengths, long[] Largest, int[] Chunk, int ElementSize)
{
    public long ChunkBytes { get; } = Shapes.Count(Chunk) * ElementSize;

    /// <summary>The number of chunks along each axis.</summary>
    public int[] Along { get; } = [.. Lengths.Zip(Chunk, (length, size) => (length - 1) / size + 1)];

    /// <summary>The row-major number of the chunk at a place, counted in chunks; null outside the dataset.</summary>
    public long? Number(ReadOnlySpan<long> place)
    {
        long number = 0;
        for (int axis = 0; axis < Along.Length; axis++)
        {
            if (place[axis] >= Along[axis])
                return null;
            number = number * Along[axis] + place[axis];
        }
        return number;
    }

    /// <summary>
    /// The place of an array's entry. Arrays count as if the dataset had its largest size, an endless axis first.
    /// </summary>
    public long[] PlaceOfEntry(long entry)
    {
        long[] place = new long[Chunk.Length];
        int slowest = Math.Max(0, Array.IndexOf(Largest, Hdf5Storage.Undefined));
        for (int axis = place.Length - 1; axis >= 0; axis--)
        {
            if (axis != slowest)
                (entry, place[axis]) = Math.DivRem(entry, MostAlong(axis));
        }
        place[slowest] = entry;
        return place;
    }

    public long MostAlong(int axis) => Largest[axis] > 0
        ? (Largest[axis] - 1) / Chunk[axis] + 1
        : throw new InvalidDataException("a dataset has an index that cannot serve its endless axes");

    public bool OverhangsEdge(ReadOnlySpan<long> place)
    {
        for (int axis = 0; axis < Chunk.Length; axis++)
        {
            if ((place[axis] + 1) * Chunk[axis] > Lengths[axis])
                return true;
        }
        return false;
    }
}
