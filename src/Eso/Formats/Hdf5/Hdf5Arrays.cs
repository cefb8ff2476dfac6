namespace Eso.Formats.Hdf5;

/// <summary>
/// Lists the numbered entries of the arrays that index chunks from HDF5 1.10 on. Unwritten blocks are left out.
/// </summary>
internal sealed class Hdf5Arrays
{
    private readonly Hdf5Storage storage;
    private readonly int entrySize;
    private readonly long pageEntries;

    private Hdf5Arrays(Hdf5Storage storage, int entrySize, int pageBits)
    {
        this.storage = storage;
        this.entrySize = entrySize;
        pageEntries = 1L << Math.Min(pageBits, 48);
    }

    // After its version, each block names its client and its header.
    private int Prefix => 1 + storage.AddressSize;

    /// <summary>One block, for a dataset with a largest size.</summary>
    public static IEnumerable<(long Entry, Hdf5Block Content)> Fixed(Hdf5Storage storage, long address)
    {
        var head = storage.ReadVerified(address, "FAHD"u8, 3 + storage.LengthSize + storage.AddressSize).Skip(1);
        var array = new Hdf5Arrays(storage, entrySize: head.Byte(), pageBits: head.Byte());
        long count = head.Length();
        long block = head.Address();
        if (array.entrySize == 0 || count > 1L << 48)
            throw Malformed();
        if (block == Hdf5Storage.Undefined)
            return [];
        long pages = array.Pages(count);
        long size = array.Prefix + (pages > 0 ? (pages + 7) / 8 : count * array.entrySize);
        var content = storage.ReadVerified(block, "FADB"u8, size).Skip(array.Prefix);
        return pages > 0
            ? array.Paged(block + size + Hdf5Storage.FrameBytes, 0, count, content, 0)
            : array.Entries(content, 0, count);
    }

    /// <summary>
    /// For one endless axis: a few entries, then tiers of blocks that double in size and in number by turns.
    /// </summary>
    public static IEnumerable<(long Entry, Hdf5Block Content)> Extensible(Hdf5Storage storage, long address)
    {
        var head = storage.ReadVerified(address, "EAHD"u8, 7 + 6 * storage.LengthSize + storage.AddressSize).Skip(1);
        int entrySize = head.Byte();
        int bits = head.Byte();
        int inRoot = head.Byte();
        int smallest = head.Byte();
        int fewestPointers = head.Byte();
        var array = new Hdf5Arrays(storage, entrySize, pageBits: head.Byte());
        long rootAddress = head.Skip(6 * storage.LengthSize).Address();
        if (entrySize == 0 || bits > 48 || !int.IsPow2(smallest) || !int.IsPow2(fewestPointers))
            throw Malformed();
        if (rootAddress == Hdf5Storage.Undefined)
            yield break;

        // The root points to the blocks of the first tiers, and to a list of blocks for each later tier.
        int tiers = 1 + bits - int.Log2(smallest);
        int directTiers = 2 * int.Log2(fewestPointers);
        int pointers = 2 * (fewestPointers - 1) + tiers - directTiers;
        int rootBytes = array.Prefix + inRoot * entrySize + pointers * storage.AddressSize;
        var root = storage.ReadVerified(rootAddress, "EAIB"u8, rootBytes);
        foreach (var entry in array.Entries(root.Skip(array.Prefix), 0, inRoot))
            yield return entry;

        int prefix = array.Prefix + (bits + 7) / 8;
        Hdf5Block Content(long at, ReadOnlySpan<byte> signature, long bytes) =>
            storage.ReadVerified(at, signature, prefix + bytes).Skip(prefix);
        for (int tier = 0; tier < tiers; tier++)
        {
            long blocks = 1L << (tier / 2);
            long count = (long)smallest << ((tier + 1) / 2);
            long first = inRoot + ((1L << tier) - 1) * smallest;
            long pages = array.Pages(count);
            long bitmapSize = tier < directTiers ? 0 : blocks * ((pages + 7) / 8);
            var list = root;
            if (tier >= directTiers)
            {
                long listAddress = root.Address();
                if (listAddress == Hdf5Storage.Undefined)
                    continue;
                list = Content(listAddress, "EASB"u8, bitmapSize + blocks * storage.AddressSize);
            }
            var written = list.Take(bitmapSize);
            for (long i = 0; i < blocks; i++)
            {
                long block = list.Address();
                if (block == Hdf5Storage.Undefined)
                    continue;
                long start = first + i * count;
                var entries = pages > 0
                    ? array.Paged(block + prefix + Hdf5Storage.FrameBytes, start, count, written, i * pages)
                    : array.Entries(Content(block, "EADB"u8, count * entrySize), start, count);
                foreach (var entry in entries)
                    yield return entry;
            }
        }
    }

    private static InvalidDataException Malformed() => new("one of its indexes has blocks of impossible sizes");

    private long Pages(long count) => count > pageEntries ? (count - 1) / pageEntries + 1 : 0;

    private IEnumerable<(long, Hdf5Block)> Entries(Hdf5Block block, long first, long count)
    {
        for (long i = 0; i < count; i++)
            yield return (first + i, block.Take(entrySize));
    }

    // A long block is cut into pages, each with a checksum, and a bit that says whether it was written.
    private IEnumerable<(long, Hdf5Block)> Paged(long address, long first, long count, Hdf5Block written, long firstBit)
    {
        long pageBytes = pageEntries * entrySize + 4;
        for (long page = 0; page * pageEntries < count; page++)
        {
            long bit = firstBit + page;
            if ((written.Copy().Skip(bit / 8).Byte() & (0x80 >> (int)(bit % 8))) == 0)
                continue;
            long done = page * pageEntries;
            long here = Math.Min(pageEntries, count - done);
            var content = storage.Read(address + page * pageBytes, here * entrySize + 4).Verified();
            foreach (var entry in Entries(content, first + done, here))
                yield return entry;
        }
    }
}
