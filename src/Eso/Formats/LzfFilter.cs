using PureHDF.Filters;

namespace Eso.Formats;

/// <summary>Unpacks h5py's compression='lzf': runs of literal bytes, and copies of earlier output.</summary>
internal sealed class LzfFilter : IH5Filter
{
    public const ushort Id = 32000;

    public ushort FilterId => Id;

    public string Name => "lzf";

    public Memory<byte> Filter(FilterInfo info)
    {
        ReadOnlySpan<byte> packed = info.Buffer.Span;
        // With room for a checksum that an earlier filter may have added.
        byte[] plain = new byte[info.ChunkSize + 4];
        int done = 0;
        for (int at = 0; at < packed.Length;)
        {
            int control = packed[at++], length = control >> 5;
            if (length == 0)
            {
                packed.Slice(at, control + 1).CopyTo(plain.AsSpan(done));
                (at, done) = (at + control + 1, done + control + 1);
                continue;
            }
            length += 2 + (length == 7 ? packed[at++] : 0);
            for (int distance = ((control & 31) << 8 | packed[at++]) + 1; length > 0; length--, done++)
                plain[done] = plain[done - distance];
        }
        return plain.AsMemory(0, done);
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("LZF is only read.");
}
