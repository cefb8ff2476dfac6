namespace Eso.Formats.Hdf5;

/// <summary>
/// A valid entry that cannot be read, which leaves the rest of its file usable. The message is a clause.
/// </summary>
internal sealed class UnusableEntryException(string reason) : Exception(reason);

/// <summary>
/// The bytes of an HDF5 file, by the addresses that its structures use. Those count from the superblock.
/// </summary>
internal sealed class Hdf5Storage
{
    public const long Undefined = -1;

    /// <summary>A signature and a version stand before a structure's content, and a checksum after it.</summary>
    public const int HeadBytes = 5, FrameBytes = HeadBytes + 4;

    private readonly long origin;
    private long allowance;

    public Hdf5Storage(string path, Stream stream, long origin)
    {
        Stream = stream;
        this.origin = origin;
        Heap = new(this);
        Renew();
        byte[] start = Head(16);
        int version = start[8];
        (AddressSize, LengthSize) = version < 2 ? (start[13], start[14]) : (start[9], start[10]);
        if (version > 3 || AddressSize is not (2 or 4 or 8) || LengthSize is not (2 or 4 or 8))
            throw new InvalidDataException("its HDF5 superblock is not of versions 0 to 3");

        int prefix = version < 2 ? 24 + 4 * version : 12;
        int suffix = version < 2 ? LengthSize + AddressSize : 4; // The start of the root's entry, or a checksum.
        var block = new Hdf5Block(this, Head(prefix + 4 * AddressSize + suffix));
        long statedOrigin = (version < 2 ? block : block.Verified()).Skip(prefix).Address();
        long end = block.Skip(AddressSize).Address() - statedOrigin + origin;
        if (end > stream.Length)
            throw InputFile.CutShort(path, $"it should have {end} bytes, and there are {stream.Length}");
        Root = block.Skip(version < 2 ? AddressSize + LengthSize : 0).Address();
    }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    public Stream Stream { get; }

    public int AddressSize { get; }

    public int LengthSize { get; }

    public long Root { get; }

    public GlobalHeap Heap { get; }

    /// <summary>Where the superblock stands: at byte 0, 512, 1024, 2048, … Null if this is no HDF5 file.</summary>
    public static long? FindSuperblock(Stream stream)
    {
        byte[] found = new byte[8];
        for (long at = 0; at + found.Length <= stream.Length; at = Math.Max(512, 2 * at))
        {
            stream.Position = at;
            stream.ReadExactly(found);
            if (Signature.SequenceEqual(found))
                return at;
        }
        return null;
    }

    /// <summary>
    /// Starts a walk over the file's structures. Shared parts are read once for each way to them, hence the margin.
    /// </summary>
    public void Renew() => allowance = (16 << 20) + 256 * Stream.Length;

    /// <summary>Ends a walk that a small file would keep going for ever.</summary>
    public void Spend(long bytes)
    {
        allowance -= bytes;
        if (allowance < 0)
            throw new InvalidDataException("its parts refer to each other over and over");
    }

    /// <summary>The position in the stream of bytes that must lie inside the file.</summary>
    public long Locate(long address, long length)
    {
        if (address < 0 || length < 0 || length > Stream.Length - origin - address)
        {
            throw new InvalidDataException(
                $"one of its parts claims {length} bytes at address {address}, outside the file");
        }
        return origin + address;
    }

    public Hdf5Block Read(long address, long length)
    {
        Stream.Position = Locate(address, length);
        if (length > FileLimits.Hdf5StructureBytes)
        {
            throw new InvalidDataException(
                $"one of its parts claims {length} bytes, and the limit is {FileLimits.Hdf5StructureBytes}");
        }
        Spend(length + 256);
        byte[] bytes = new byte[length];
        Stream.ReadExactly(bytes);
        return new(this, bytes);
    }

    /// <summary>The content of a structure, once its signature and its checksum are found right.</summary>
    public Hdf5Block ReadVerified(long address, ReadOnlySpan<byte> signature, long contentLength) =>
        Read(address, contentLength + FrameBytes).Verified().Expect(signature).Skip(1);

    private byte[] Head(int count)
    {
        byte[] bytes = new byte[count];
        Stream.Position = origin;
        Stream.ReadExactly(bytes);
        return bytes;
    }
}
