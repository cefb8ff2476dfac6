using System.IO.Compression;

namespace Eso.Formats;

/// <summary>A file inside a zip archive, with a length that the archive could really hold.</summary>
internal sealed class ZipMember(ZipArchiveEntry entry, Stream archiveStream)
{
    public string Name => entry.FullName;

    public long Length => entry.Length;

    /// <summary>The members can be read for as long as the stream is open.</summary>
    public static List<ZipMember> List(string path, Stream stream, string format)
    {
        InputFile.Expect(path, stream, "PK"u8, format);
        ZipArchive archive;
        try
        {
            archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException e)
        {
            throw InputFile.CutShort(path, "the table of contents that ends a zip archive is missing", e);
        }

        foreach (var entry in archive.Entries)
        {
            if (entry.IsEncrypted)
            {
                throw new InputException(
                    $"{path} is encrypted. Unpack it with its password, and save the arrays again.");
            }
            long packed = entry.CompressedLength;
            bool packedFits = packed >= 0 && packed <= stream.Length;
            if (!packedFits || entry.Length < 0 || entry.Length > packed * FileLimits.Expansion)
            {
                throw new InvalidDataException(
                    $"'{entry.FullName}' claims {entry.Length} bytes, more than the archive can hold");
            }
        }
        var files = archive.Entries.Where(entry => !entry.FullName.EndsWith('/'));
        return [.. files.Select(entry => new ZipMember(entry, stream))];
    }

    /// <summary>The members of one archive share its stream, so read one at a time.</summary>
    public ByteReader Open()
    {
        // PyTorch can be told to compute no checksums, and then writes zero.
        uint? crc = entry.Crc32 == 0 ? null : entry.Crc32;
        if (StoredAt() is not { } start)
            return new(entry.Open(), Length, crc);
        archiveStream.Position = start;
        return new(archiveStream, Length, crc, leaveOpen: true);
    }

    public byte[] ReadAll(int mostBytes)
    {
        if (Length > mostBytes)
            throw new InvalidDataException($"'{Name}' claims {Length} bytes, and the limit is {mostBytes}");
        using var reader = Open();
        byte[] bytes = reader.Read((int)Length);
        reader.Finish();
        return bytes;
    }

    /// <summary>
    /// Where an uncompressed member starts in the archive. ZipArchive neither tells this nor lets a member seek, but
    /// only such a member moves the archive's stream by one byte for each byte read.
    /// </summary>
    private long? StoredAt()
    {
        if (entry.CompressedLength != Length)
            return null;
        using var probe = entry.Open();
        probe.ReadByte();
        long afterFirst = archiveStream.Position;
        probe.ReadByte();
        return archiveStream.Position == afterFirst + 1 ? afterFirst - 1 : null;
    }
}
