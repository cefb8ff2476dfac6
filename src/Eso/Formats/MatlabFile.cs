namespace Eso.Formats;

/// <summary>Tells MAT v5, MAT v7.3 and plain HDF5 apart by their content, since each turns up under the others' extensions.</summary>
internal static class MatlabFile
{
    public const int HeaderBytes = 128;

    public static ArrayFile Open(string path, Stream stream)
    {
        byte[] header = new byte[HeaderBytes];
        int count = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        if (header is [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'])
            return new Mat5File(path, stream, bigEndian: header[^1] == 'I');
        bool fromMatlab = header.StartsWith("MATLAB"u8) || header is [.., 0, 2, (byte)'I', (byte)'M'];
        if (HasHdf5Signature(stream))
            return OpenHdf5(path, stream, fromMatlab);

        if (fromMatlab)
            throw count < HeaderBytes || stream.Length < 520 ? new EndOfStreamException() : new InvalidDataException("its header is wrong");
        if (header.StartsWith("# Created by Octave"u8) || header is [_, _, 0, 0, _, _, _, 0, _, _, _, 0, 0 or 1, 0, 0, 0, > 0, 0, 0, 0, ..])
            throw new InputException($"{path} is in Octave's text format or MATLAB's version 4. Save it again with save -v7.");
        throw InputFile.NotA(path, stream, "a MATLAB or HDF5 file");
    }

    /// <summary>Why a variable of a class that is not numeric cannot be used.</summary>
    public static string WhyUnusable(string matlabClass) => matlabClass switch
    {
        "char" or "string" => "it holds text",
        "cell" => "it is a cell array",
        "struct" => "it is an array of structs",
        "complex" => "it holds complex numbers",
        _ => "it is a MATLAB object, such as a table or a string",
    };

    // Apart, so that PureHDF is loaded only for a file that needs it.
    private static Hdf5File OpenHdf5(string path, Stream stream, bool fromMatlab) => new(path, stream, fromMatlab);

    // It stands at byte 0, 512, 1024, 2048, …
    private static bool HasHdf5Signature(Stream stream)
    {
        byte[] found = new byte[8];
        for (long at = 0; at + found.Length <= stream.Length; at = Math.Max(512, 2 * at))
        {
            stream.Position = at;
            stream.ReadExactly(found);
            if (found[0] == 0x89 && found.EndsWith("HDF\r\n\u001a\n"u8))
                return true;
        }
        return false;
    }
}
