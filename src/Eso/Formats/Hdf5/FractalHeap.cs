using System.Buffers.Binary;

namespace Eso.Formats.Hdf5;

/// <summary>
/// Where a group keeps its links, or an object its attributes, once there are many. The heap is a table whose rows of
/// blocks double in size from the third on; a block too large to hold objects is such a table itself.
/// </summary>
internal sealed class FractalHeap
{
    private readonly Hdf5Storage storage;
    private readonly Dictionary<(long Address, long Size), Hdf5Block> blocks = [];
    private readonly long firstSize, largestDirect, root;
    private readonly int width, rootRows, offsetSize, lengthSize;
    private readonly bool hasChecksums;

    public FractalHeap(Hdf5Storage storage, long address)
    {
        this.storage = storage;
        if (storage.Read(address, 9).Expect("FRHP"u8).Skip(3).Word() != 0)
            throw new UnusableEntryException("its list of members is compressed (h5repack rewrites it)");
        int headBytes = 17 + 12 * storage.LengthSize + 3 * storage.AddressSize;
        var head = storage.ReadVerified(address, "FRHP"u8, headBytes).Skip(4);
        hasChecksums = (head.Byte() & 2) != 0;
        long largestObject = head.Number(4);
        width = head.Skip(10 * storage.LengthSize + 2 * storage.AddressSize).Word();
        firstSize = head.Length();
        largestDirect = head.Length();
        offsetSize = (head.Word() + 7) / 8;
        root = head.Skip(2).Address();
        rootRows = head.Word();
        if (!int.IsPow2(width) || !long.IsPow2(firstSize) || firstSize > largestDirect || largestDirect > int.MaxValue)
            throw Malformed();
        lengthSize = (int)Math.Min((long.Log2(largestDirect) + 7) / 8, long.Log2(largestObject) / 8 + 1);
    }

    private int Prefix => Hdf5Storage.HeadBytes + storage.AddressSize + offsetSize;

    public Hdf5Block Find(Hdf5Block id)
    {
        if (id.Byte() != 0)
            throw new UnusableEntryException("a name in it is too long to be kept with the others");
        long offset = id.Number(offsetSize);
        long length = id.Number(lengthSize);
        long address = root;
        long size = firstSize;

        // Each table is smaller than the one it lies in, so the descent ends.
        for (long rows = rootRows; rows > 0;)
        {
            var table = Table(address, rows);
            int row = 0;
            size = firstSize;
            while (offset >= width * size)
            {
                offset -= width * size;
                row++;
                if (row > 1)
                    size *= 2;
            }
            address = table.Skip((row * width + offset / size) * storage.AddressSize).Address();
            offset %= size;
            long inner = size <= largestDirect ? 0 : long.Log2(size) - long.Log2(firstSize * width) + 1;
            rows = inner < rows ? inner : throw Malformed();
        }
        return Direct(address, size).Skip(offset).Take(length);
    }

    private static InvalidDataException Malformed() => new("one of its heaps has blocks of impossible sizes");

    private Hdf5Block Table(long address, long rows)
    {
        int content = Prefix - Hdf5Storage.HeadBytes;
        if (!blocks.TryGetValue((address, -rows), out var table))
        {
            table = storage.ReadVerified(address, "FHIB"u8, content + rows * width * storage.AddressSize);
            blocks[(address, -rows)] = table;
        }
        return table.Copy().Skip(content);
    }

    // The checksum stands inside the block, and counts as zero.
    private Hdf5Block Direct(long address, long size)
    {
        if (!blocks.TryGetValue((address, size), out var block))
        {
            blocks[(address, size)] = block = storage.Read(address, size);
            var stated = block.Copy().Expect("FHDB"u8).Skip(Prefix - 4).Take(4);
            if (hasChecksums)
            {
                byte[] zeroed = [.. block.Rest[..Prefix], 0, 0, 0, 0, .. block.Rest[(Prefix + 4)..]];
                uint actual = Hdf5Checksums.Lookup3(zeroed);
                Hdf5Checksums.Compare(actual == BinaryPrimitives.ReadUInt32LittleEndian(stated.Rest));
            }
        }
        return block.Copy();
    }
}
