using Eso.Formats.Hdf5;
using Eso.Formats.NetCdf;

namespace Eso.Formats;

/// <summary>
/// Tells MAT v5, MAT v7.3, netCDF-4 and plain HDF5 apart by their content, since each turns up under the others'
/// extensions.
/// </summary>
internal static class MatlabFile
{
    public const int HeaderBytes = 128;
    public const string TooManyStructs =
        "it is an array of structs with more fields in all than a file may have entries";

    // MAT v7.3 has its header in the first 512 bytes, and then HDF5's signature.
    private const int Version73Bytes = 512 + 8;

    public static ArrayFile Open(string path, Stream stream)
    {
        byte[] header = new byte[HeaderBytes];
        int count = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        if (header is [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'])
            return new Mat5File(path, stream, bigEndian: header[^1] == 'I');
        bool fromMatlab = header.StartsWith("MATLAB"u8) || header is [.., 0, 2, (byte)'I', (byte)'M'];
        if (Hdf5Storage.FindSuperblock(stream) is { } superblock)
        {
            return !fromMatlab && Hdf5Node.Root(path, stream) is { } root && NetCdf4Reader.Recognises(root)
                ? new NetCdfFile(path, stream, NetCdf4Reader.Read(root))
                : new Hdf5File(path, stream, superblock, fromMatlab);
        }

        if ("MATLAB"u8.StartsWith(header.AsSpan(0, count)) || Hdf5Storage.Signature.StartsWith(header.AsSpan(0, count)))
            throw new EndOfStreamException();
        if (fromMatlab && stream.Length < Version73Bytes)
            throw new EndOfStreamException();
        if (fromMatlab)
            throw new InvalidDataException("its header is wrong");
        if (header.StartsWith("# Created by Octave"u8) || IsVersion4(header))
        {
            throw new InputException(
                $"{path} is in Octave's text format or MATLAB's version 4. Save it again with save -v7.");
        }
        throw InputFile.NotA(path, stream, "a MATLAB or HDF5 file");
    }

    /// <summary>Why a variable of a class that is not numeric cannot be used.</summary>
    public static string WhyUnusable(string matlabClass) => matlabClass switch
    {
        "char" or "string" => "it holds text",
        "cell" => "it is a cell array",
        "struct" => "it is a struct with nothing in it",
        "canonical empty" => "it was never given a value",
        _ => "it is a MATLAB object, such as a table or a string",
    };

    // Five small 32-bit numbers: the type, the rows, the columns, whether it is complex, and the name's length.
    private static bool IsVersion4(byte[] header) =>
        header is [_, _, 0, 0, _, _, _, 0, _, _, _, 0, 0 or 1, 0, 0, 0, > 0, 0, 0, 0, ..];
}
