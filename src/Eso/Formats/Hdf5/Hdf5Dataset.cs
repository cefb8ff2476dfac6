namespace Eso.Formats.Hdf5;

/// <summary>Turns a dataset's header into a variable. With <paramref name="reversed"/>, that shows the axes as MATLAB does.</summary>
internal sealed class Hdf5Dataset(string path, Hdf5Storage storage, Hdf5Object header, string name, Hdf5Type type, bool reversed)
{
    private const int Compact = 0, Contiguous = 1, Chunked = 2;

    public ArrayVariable Variable()
    {
        var (lengths, largest) = Space();
        int[] shape = AsShown(lengths);
        long bytes = Shapes.Count(shape) * type.Element.Size;
        StridedVariable Strided(long start, Func<ByteReader> open) =>
            new(path, name, shape, new(type.Element, type.BigEndian, start, Shapes.Strides(shape, columnMajor: reversed)), open);
        if (bytes == 0)
            return Strided(0, () => new(Stream.Null, 0));

        var layout = header.Get(Hdf5Message.Layout);
        int version = layout.Byte(), rank = version < 3 ? layout.Byte() : 0, kind = layout.Byte();
        if (version is < 1 or > 5)
            throw new InvalidDataException($"'{name}' has a layout of the unknown version {version}");
        layout.Skip(version < 3 ? 5 : 0);
        switch (kind)
        {
            case Compact:
                RequireSize(version < 3 ? layout.Skip(4 * rank).Number(4) : layout.Word(), bytes);
                byte[] values = layout.Take(bytes).Rest.ToArray();
                return Strided(0, () => new(new MemoryStream(values), bytes));
            case Contiguous when !header.Has(Hdf5Message.ExternalFiles) && layout.Address() is var address and not Hdf5Storage.Undefined:
                RequireSize(version < 3 ? bytes : layout.Length(), bytes);
                long start = storage.Locate(address, bytes);
                return Strided(start, () => new(new BoundedStream(storage.Stream, start + bytes), start + bytes));
            case Chunked:
                return Chunks(layout, version, rank, lengths, largest);
            default:
                throw new UnusableEntryException("its values were never written, or lie in other files");
        }
    }

    private ChunkedVariable Chunks(Hdf5Block layout, int version, int rank, int[] lengths, long[] largest)
    {
        var filters = new Hdf5Filters(header.Find(Hdf5Message.Filters), type.Element.Size);
        int flags = version > 3 ? layout.Byte() : 0;
        rank = version < 3 ? rank : layout.Byte();
        long? tree = version > 3 ? null : layout.Address();
        int digits = version > 3 ? layout.Byte() : 4;

        // The last length is that of an element.
        long[] sizes = [.. Enumerable.Range(0, rank).Select(_ => layout.Number(digits))];
        if (rank < 2 || rank != lengths.Length + 1 || sizes.Any(n => n is 0 or > int.MaxValue) || sizes[^1] != type.Element.Size)
            throw new InvalidDataException($"'{name}' has chunks that do not fit its shape or its type");
        var grid = new ChunkGrid(lengths, largest, Array.ConvertAll(sizes[..^1], n => (int)n), type.Element.Size);
        long plausible = Math.Max(FileLimits.UnwrittenBytes, FileLimits.Expansion * storage.Stream.Length);
        if (Math.Max(Shapes.Count(lengths) * type.Element.Size, grid.ChunkBytes) > plausible || grid.ChunkBytes > FileLimits.ChunkBytes)
        {
            throw new UnusableEntryException($"its shape, {Shapes.Text(AsShown(lengths))} in chunks of " +
                $"{Shapes.Text(AsShown(grid.Chunk))}, is more than the file could hold, or has chunks of over 2 GB");
        }

        var index = new Lazy<ChunkIndex>(() => new(storage, grid, tree, flags, layout));
        return new(path, name, AsShown(lengths), new(type, grid, reversed, Fill(), filters), storage, index);
    }

    private (int[] Lengths, long[] Largest) Space()
    {
        const int NullSpace = 2;
        var space = header.Get(Hdf5Message.Space);
        int version = space.Byte(), rank = space.Byte(), flags = space.Byte();
        if (version is not (1 or 2))
            throw new InvalidDataException($"'{name}' has a shape of the unknown version {version}");
        if (space.Take(version == 1 ? 5 : 1).Byte() == NullSpace)
            throw new UnusableEntryException("it has no values");

        long[] lengths = [.. Enumerable.Range(0, rank).Select(_ => space.Length())];
        long[] largest = (flags & 1) == 0 ? lengths : Array.ConvertAll(lengths, _ => space.NumberOrUndefined(storage.LengthSize));
        if (lengths.Zip(largest).Any(axis => axis.Second != Hdf5Storage.Undefined && axis.First > axis.Second))
            throw new InvalidDataException($"'{name}' is larger than its own largest size");
        if (rank > FileLimits.Rank || lengths.Any(n => n > int.MaxValue))
            throw new UnusableEntryException($"it has more than {FileLimits.Rank} axes, or one longer than {int.MaxValue}");
        return (Array.ConvertAll(lengths, n => (int)n), largest);
    }

    /// <summary>What a chunk that was never written holds.</summary>
    private double Fill()
    {
        var value = header.Find(Hdf5Message.OldFill);
        if (header.Find(Hdf5Message.Fill) is { } fill)
            value = (fill.Byte() < 3 ? fill.Skip(2).Byte() : fill.Byte() & 32) != 0 ? fill : null;
        return value?.NumberOrUndefined(4) > 0 ? type.Decode(value!) : 0;
    }

    private void RequireSize(long stored, long bytes)
    {
        if (stored != bytes)
            throw new InvalidDataException($"'{name}' has {stored} bytes, and its shape and type take {bytes}");
    }

    private int[] AsShown(int[] lengths) => reversed ? [.. Enumerable.Reverse(lengths)] : lengths;
}
