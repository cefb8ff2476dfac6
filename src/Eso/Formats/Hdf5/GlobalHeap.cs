namespace Eso.Formats.Hdf5;

/// <summary>Where a file keeps values of varying length, in collections. Each collection is read once.</summary>
internal sealed class GlobalHeap(Hdf5Storage storage)
{
    private const int HeadBytes = 16;

    private readonly Dictionary<long, Dictionary<long, Hdf5Block>> collections = [];

    /// <summary>Takes a length, a collection's address and an index from <paramref name="value"/>.</summary>
    public Hdf5Block Follow(Hdf5Block value)
    {
        long length = value.Number(4);
        long address = value.Address();
        long index = value.Number(4);
        if (length == 0)
            return value.Take(0);
        if (!collections.TryGetValue(address, out var objects))
            collections[address] = objects = Collection(address);
        return objects.GetValueOrDefault(index)?.Copy()
            ?? throw new InvalidDataException("the value of an attribute is not in its heap");
    }

    // The index 0 marks the free space at the end.
    private Dictionary<long, Hdf5Block> Collection(long address)
    {
        long bytes = storage.Read(address, HeadBytes).Expect("GCOL"u8).Skip(4).Length();
        var heap = storage.Read(address, bytes).Skip(HeadBytes);
        var objects = new Dictionary<long, Hdf5Block>();
        while (heap.Rest.Length >= HeadBytes && heap.Copy().Word() != 0)
        {
            var head = heap.Take(HeadBytes);
            int index = head.Word();
            long length = head.Skip(6).Length();
            objects[index] = heap.Take((length + 7) & ~7L).Take(length);
        }
        return objects;
    }
}
