namespace Eso.Formats.Hdf5;

/// <summary>Bit i of SkippedFilters is set if the chunk did not pass through filter i.</summary>
internal readonly record struct StoredChunk(long Address, long Size, uint SkippedFilters);

/// <summary>Where each written chunk of a dataset lies, from any of HDF5's six kinds of index.</summary>
internal sealed class ChunkIndex
{
    private const int Single = 1, Implicit = 2, FixedArray = 3, ExtensibleArray = 4, Tree = 5;
    private const int PlainEdgesFlag = 1, FilteredSingleFlag = 2;

    private readonly Dictionary<long, StoredChunk> chunks = [];
    private readonly Hdf5Storage storage;
    private readonly ChunkGrid grid;
    private readonly bool plainEdges;

    /// <summary>
    /// Up to HDF5 1.8 the index is <paramref name="oldTree"/>. Later, the rest of the layout message describes it.
    /// </summary>
    public ChunkIndex(Hdf5Storage storage, ChunkGrid grid, long? oldTree, int flags, Hdf5Block layout)
    {
        this.storage = storage;
        this.grid = grid;
        plainEdges = (flags & PlainEdgesFlag) != 0;
        storage.Renew();
        int kind = oldTree is null ? layout.Byte() : 0;
        var first = kind == Single && (flags & FilteredSingleFlag) != 0
            ? new StoredChunk(0, layout.Length(), (uint)layout.Number(4))
            : new StoredChunk(0, grid.ChunkBytes, 0);
        int parameterBytes = kind switch { FixedArray => 1, ExtensibleArray => 5, Tree => 6, _ => 0 };
        long address = oldTree ?? layout.Skip(parameterBytes).Address();
        if (address == Hdf5Storage.Undefined)
            return;

        if (oldTree is not null)
            AddOldTree(address);
        else if (kind == Single && Shapes.Count(grid.Along) == 1)
            Add(new long[grid.Chunk.Length], first with { Address = address });
        else if (kind == Implicit)
            AddImplicit(address);
        else if (kind == FixedArray)
            AddArray(Hdf5Arrays.Fixed(storage, address));
        else if (kind == ExtensibleArray)
            AddArray(Hdf5Arrays.Extensible(storage, address));
        else if (kind == Tree)
            AddTree(address);
        else
            throw new InvalidDataException($"a dataset has an index of the kind {kind}, which does not fit it");
    }

    public bool TryFind(long number, out StoredChunk chunk) => chunks.TryGetValue(number, out chunk);

    // These trees have no checksum, so an odd key is the only sign that a chunk would go missing.
    private void AddOldTree(long root)
    {
        foreach (var (key, address) in Hdf5Trees.Version1(storage, root, 16 + 8 * grid.Chunk.Length))
        {
            var chunk = new StoredChunk(address, key.Number(4), (uint)key.Number(4));
            long[] place = new long[grid.Chunk.Length];
            for (int axis = 0; axis < place.Length; axis++)
            {
                (place[axis], long remainder) = Math.DivRem(key.Number(8), grid.Chunk[axis]);
                if (remainder != 0)
                    throw Misplaced();
            }
            if (grid.Number(place) is null || address == Hdf5Storage.Undefined)
                throw Misplaced();
            Add(place, chunk);
        }
    }

    private void AddImplicit(long start)
    {
        double count = 1;
        for (int axis = 0; axis < grid.Chunk.Length; axis++)
            count *= grid.MostAlong(axis);
        storage.Locate(start, (long)(count * grid.ChunkBytes));
        for (long entry = 0; entry < count; entry++)
            Add(grid.PlaceOfEntry(entry), new(start + entry * grid.ChunkBytes, grid.ChunkBytes, 0));
    }

    private void AddArray(IEnumerable<(long Entry, Hdf5Block Content)> entries)
    {
        foreach (var (entry, content) in entries)
            Add(grid.PlaceOfEntry(entry), Parse(content));
    }

    private void AddTree(long address)
    {
        foreach (var record in Hdf5Trees.Version2(storage, address))
        {
            var chunk = Parse(record.Take(record.Rest.Length - 8 * grid.Chunk.Length));
            Add(Array.ConvertAll(grid.Chunk, _ => record.Number(8)), chunk);
        }
    }

    // An address, then a size and a mask if the dataset has filters.
    private StoredChunk Parse(Hdf5Block entry)
    {
        long address = entry.Address();
        if (entry.Rest.IsEmpty)
            return new(address, grid.ChunkBytes, 0);
        long size = entry.Number(entry.Rest.Length - 4);
        return new(address, size, (uint)entry.Number(4));
    }

    private void Add(long[] place, StoredChunk chunk)
    {
        if (chunk.Address == Hdf5Storage.Undefined || grid.Number(place) is not { } number)
            return;
        if (plainEdges && grid.OverhangsEdge(place))
            chunk = chunk with { SkippedFilters = uint.MaxValue };
        if (!chunks.TryAdd(number, chunk))
            throw Misplaced();
    }

    private static InvalidDataException Misplaced() => new("a chunk has the wrong place");
}
