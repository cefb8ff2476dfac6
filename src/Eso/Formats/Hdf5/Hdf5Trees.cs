namespace Eso.Formats.Hdf5;

/// <summary>
/// Lists what HDF5's two kinds of B-tree hold. Neither walk recurses, and neither enters a node twice.
/// </summary>
internal static class Hdf5Trees
{
    // A signature, a version, a type and a checksum.
    private const int NodeOverhead = 10;

    /// <summary>The children of the leaves of a version 1 tree, in order, each with the key before it.</summary>
    public static IEnumerable<(Hdf5Block Key, long Child)> Version1(Hdf5Storage storage, long root, int keySize)
    {
        var pending = new Queue<(long Address, int? Level)>([(root, null)]);
        var seen = new HashSet<long>();
        int prefix = 8 + 2 * storage.AddressSize;
        while (pending.TryDequeue(out var node))
        {
            var head = storage.Read(node.Address, prefix).Expect("TREE"u8).Skip(1);
            int level = head.Byte();
            int count = head.Word();
            if (!seen.Add(node.Address) || level != (node.Level ?? level))
                throw Tangled();
            var entries = storage.Read(node.Address + prefix, count * (keySize + storage.AddressSize));
            for (int i = 0; i < count; i++)
            {
                var key = entries.Take(keySize);
                long child = entries.Address();
                if (level == 0)
                    yield return (key, child);
                else
                    pending.Enqueue((child, level - 1));
            }
        }
    }

    /// <summary>The records of a version 2 tree, in no order.</summary>
    public static IEnumerable<Hdf5Block> Version2(Hdf5Storage storage, long address)
    {
        var head = storage.ReadVerified(address, "BTHD"u8, 13 + storage.AddressSize + storage.LengthSize).Skip(1);
        long nodeSize = head.Number(4);
        int recordSize = head.Word();
        int depth = head.Word();
        if (recordSize == 0 || depth > FileLimits.Nesting)
            throw Tangled();

        // A pointer to a child counts the child's records, and those of its whole subtree, in as few bytes as a full
        // one would need.
        Int128 mostBelow = (nodeSize - NodeOverhead) / recordSize;
        int countSize = BytesFor(mostBelow);
        int[] pointerSize = new int[depth + 1];
        for (int level = 1; level <= depth; level++)
        {
            pointerSize[level] = storage.AddressSize + countSize + (level > 1 ? BytesFor(mostBelow) : 0);
            long most = (nodeSize - NodeOverhead - pointerSize[level]) / (recordSize + pointerSize[level]);
            mostBelow = (most + 1) * mostBelow + most;
        }

        var pending = new Queue<(long Address, long Count, int Level)>();
        var seen = new HashSet<long>();
        long root = head.Skip(2).Address();
        if (root != Hdf5Storage.Undefined)
            pending.Enqueue((root, head.Word(), depth));
        while (pending.TryDequeue(out var node))
        {
            if (!seen.Add(node.Address))
                throw Tangled();
            long size = 1 + node.Count * recordSize + (node.Count + 1) * pointerSize[node.Level];
            var block = storage.ReadVerified(node.Address, node.Level == 0 ? "BTLF"u8 : "BTIN"u8, size).Skip(1);
            for (long i = 0; i < node.Count; i++)
                yield return block.Take(recordSize);
            for (long i = 0; node.Level > 0 && i <= node.Count; i++)
            {
                var pointer = block.Take(pointerSize[node.Level]);
                pending.Enqueue((pointer.Address(), pointer.Number(countSize), node.Level - 1));
            }
        }
    }

    private static int BytesFor(Int128 most) =>
        most > 0 && most <= ulong.MaxValue ? (int)Int128.Log2(most) / 8 + 1 : throw Tangled();

    private static InvalidDataException Tangled() => new("one of its indexes is not a tree, or leads in a circle");
}
