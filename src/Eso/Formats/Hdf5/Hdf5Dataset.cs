namespace Eso.Formats.Hdf5;

/// <summary>
/// Turns a dataset's header into a variable. With <paramref name="reversed"/>, that shows the axes as MATLAB does.
/// </summary>
internal sealed class Hdf5Dataset(
    string path, Hdf5Storage storage, Hdf5Object header, string name, Hdf5Type type, bool reversed)
{
    private const int Compact = 0, Contiguous = 1, Chunked = 2;
    private const int HasLargestFlag = 1, FillDefinedFlag = 32;

    /// <summary>
    /// The lengths that NetCDF shows. Along an endless axis they may be more than was written, and the rest is missing.
    /// </summary>
    public int[]? Grown { get; init; }

    public bool HasFill => StatedFill() is not null;

    public ArrayVariable Variable()
    {
        var (written, largest) = Space();
        int[] lengths = Grown ?? written;
        int[] shape = AsShown(lengths);
        long bytes = Shapes.Count(shape) * type.Element.Size;
        long[] strides = Shapes.Strides(shape, columnMajor: reversed);
        StridedVariable Strided(long start, Func<ByteReader> open) =>
            new(path, name, shape, new(type.Element, type.BigEndian, start, strides), open);
        if (bytes == 0)
            return Strided(0, () => new(Stream.Null, 0));

        var layout = header.Get(Hdf5Message.Layout);
        int version = layout.Byte();
        int rank = version < 3 ? layout.Byte() : 0;
        int kind = layout.Byte();
        if (version is < 1 or > 5)
            throw new InvalidDataException($"'{name}' has a layout of the unknown version {version}");
        layout.Skip(version < 3 ? 5 : 0);
        switch (kind)
        {
            case Compact:
                RequireSize(version < 3 ? layout.Skip(4 * rank).Number(4) : layout.Word(), bytes);
                byte[] values = layout.Take(bytes).Rest.ToArray();
                return Strided(0, () => new(new MemoryStream(values), bytes));
            case Contiguous when !header.Has(Hdf5Message.ExternalFiles):
                long address = layout.Address();
                if (address == Hdf5Storage.Undefined)
                    break;
                RequireSize(version < 3 ? bytes : layout.Length(), bytes);
                long start = storage.Locate(address, bytes);
                return Strided(start, () => new(new BoundedStream(storage.Stream, start + bytes), start + bytes));
            case Chunked:
                return Chunks(layout, version, rank, lengths, largest);
        }
        throw new UnusableEntryException("its values were never written, or lie in other files");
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
        bool fitsShape = rank >= 2 && rank == lengths.Length + 1 && sizes.All(n => n is > 0 and <= int.MaxValue);
        if (!fitsShape || sizes[^1] != type.Element.Size)
            throw new InvalidDataException($"'{name}' has chunks that do not fit its shape or its type");
        var grid = new ChunkGrid(lengths, largest, Array.ConvertAll(sizes[..^1], n => (int)n), type.Element.Size);
        long plausible = Math.Max(FileLimits.UnwrittenBytes, FileLimits.Expansion * storage.Stream.Length);
        long claimed = Math.Max(Shapes.Count(lengths) * type.Element.Size, grid.ChunkBytes);
        if (claimed > plausible || grid.ChunkBytes > FileLimits.ChunkBytes)
        {
            throw new UnusableEntryException($"its shape, {Shapes.Text(AsShown(lengths))} in chunks of " +
                $"{Shapes.Text(AsShown(grid.Chunk))}, is more than the file could hold, or has chunks of over 2 GB");
        }

        // With no fill value, the rest of the last chunk would pass for zeros.
        var written = Space().Lengths;
        if (!HasFill && written.Index().Any(n => n.Item < lengths[n.Index] && n.Item % grid.Chunk[n.Index] != 0))
            throw new UnusableEntryException("it was written only in part, and has no fill value");

        double fill = StatedFill() ?? (Grown is null ? 0 : double.NaN);
        var index = new Lazy<ChunkIndex>(() => new(storage, grid, tree, flags, layout));
        return new(path, name, AsShown(lengths), new(type, grid, reversed, fill, filters), storage, index);
    }

    public (int[] Lengths, long[] Largest) Space()
    {
        const int NullSpace = 2;
        var space = header.Get(Hdf5Message.Space);
        int version = space.Byte();
        int rank = space.Byte();
        int flags = space.Byte();
        if (version is not (1 or 2))
            throw new InvalidDataException($"'{name}' has a shape of the unknown version {version}");
        if (space.Take(version == 1 ? 5 : 1).Byte() == NullSpace)
            throw new UnusableEntryException("it has no values");

        long[] lengths = [.. Enumerable.Range(0, rank).Select(_ => space.Length())];
        long[] largest = lengths;
        if ((flags & HasLargestFlag) != 0)
            largest = Array.ConvertAll(lengths, _ => space.NumberOrUndefined(storage.LengthSize));
        if (lengths.Zip(largest).Any(axis => axis.Second != Hdf5Storage.Undefined && axis.First > axis.Second))
            throw new InvalidDataException($"'{name}' is larger than its own largest size");
        if (rank > FileLimits.Rank || lengths.Any(n => n > int.MaxValue))
        {
            throw new UnusableEntryException(
                $"it has more than {FileLimits.Rank} axes, or one longer than {int.MaxValue}");
        }
        return (Array.ConvertAll(lengths, n => (int)n), largest);
    }

    /// <summary>What a chunk that was never written holds.</summary>
    private double? StatedFill()
    {
        var value = header.Find(Hdf5Message.OldFill);
        if (header.Find(Hdf5Message.Fill) is { } fill)
        {
            int version = fill.Byte();
            bool defined = version < 3 ? fill.Skip(2).Byte() != 0 : (fill.Byte() & FillDefinedFlag) != 0;
            value = defined ? fill : null;
        }
        return value?.NumberOrUndefined(4) > 0 ? type.Decode(value!) : null;
    }

    private void RequireSize(long stored, long bytes)
    {
        if (stored != bytes)
            throw new InvalidDataException($"'{name}' has {stored} bytes, and its shape and type take {bytes}");
    }

    private int[] AsShown(int[] lengths) => reversed ? [.. Enumerable.Reverse(lengths)] : lengths;
}
