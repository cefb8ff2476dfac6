using System.Buffers.Binary;
using System.Text;
using Eso.Formats.Meshes;

namespace Eso.Formats.EnSight;

internal sealed record EnSightEncoding(bool IsBinary, bool IsFortran = false, bool BigEndian = false);

/// <summary>A file of geometry or values: text, C binary or Fortran binary, with one step or several.</summary>
internal sealed class EnSightFile
{
    private const int Marker = sizeof(int);

    private readonly string path;
    private readonly EnSightEncoding encoding;
    private readonly ArraySegment<byte> bytes;
    private readonly List<Range> steps = [];

    /// <param name="encoding">Null for geometry, which states its own.</param>
    public EnSightFile(string path, EnSightEncoding? encoding)
    {
        byte[] stored = CompanionFile.Contents(path);
        (this.path, this.encoding) = (path, encoding ?? EncodingOf(stored));
        bytes = this.encoding switch
        {
            { IsFortran: true } => WithoutMarkers(stored, this.encoding.BigEndian),
            { IsBinary: true } => stored,
            _ => TextFile.ToUtf8(stored),
        };
        int start = encoding is null && this.encoding.IsBinary ? EnSightScanner.LineLength : 0;
        if (start > bytes.Count)
            throw new EndOfStreamException();
        if (bytes.AsSpan(start).TrimStart(" \t\r\n"u8).StartsWith(Begin))
            FindSteps();
        else
            steps.Add(start..bytes.Count);
    }

    private static ReadOnlySpan<byte> Begin => "BEGIN TIME STEP"u8;

    public EnSightScanner Step(int step)
    {
        if (step >= steps.Count)
            throw InputFile.CutShort(path, $"it holds {Wording.Counted(steps.Count, "step")}, and its case names more");
        var data = new Scanner(path, bytes[..steps[step].End]) { Binary = encoding.IsBinary };
        data.Skip(steps[step].Start.Value);
        return new(data, encoding);
    }

    private static EnSightEncoding EncodingOf(byte[] bytes)
    {
        bool Has(int at, string text) =>
            bytes.Length >= at + text.Length && Ascii.EqualsIgnoreCase(bytes.AsSpan(at, text.Length), text);
        return Has(Marker, "Fortran Binary") || (Has(Marker, "C Binary") && bytes[1] == 0)
            ? new(IsBinary: true, IsFortran: true, BigEndian: bytes[0] == 0)
            : new(IsBinary: Has(0, "C Binary"));
    }

    /// <summary>Fortran writes each record between two copies of its length. What is left is as C writes it.</summary>
    private static ArraySegment<byte> WithoutMarkers(byte[] bytes, bool bigEndian)
    {
        long Length(long at) => at + Marker > bytes.Length ? throw new EndOfStreamException()
            : bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan((int)at))
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan((int)at));
        int kept = 0;
        for (int at = 0; at < bytes.Length;)
        {
            long length = Length(at);
            if (Length(at + Marker + length) != length)
                throw new InvalidDataException($"the record at byte {at} does not end with its length");
            Array.Copy(bytes, at + Marker, bytes, kept, length);
            kept += (int)length;
            at += (int)length + 2 * Marker;
        }
        return new(bytes, 0, kept);
    }

    // A step with no end was not written in full. An index of the steps may follow the last.
    private void FindSteps()
    {
        var data = new Scanner(path, bytes) { Binary = encoding.IsBinary };
        while (data.Rest.IndexOf(Begin) is >= 0 and int begin)
        {
            data.Skip(begin);
            new EnSightScanner(data, encoding).Description();
            int start = bytes.Count - data.Rest.Length;
            int length = data.Rest.IndexOf("END TIME STEP"u8);
            if (length < 0)
                return;
            steps.Add(start..(start + length));
            data.Skip(length);
        }
    }
}
