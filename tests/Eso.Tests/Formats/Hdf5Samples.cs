using System.IO.Compression;
using System.Text;
using Eso.Formats.Hdf5;

namespace Eso.Tests.Formats;

/// <summary>
/// Small files made for these tests with h5py 3.16 and HDF5 2.2, under the libver in their names. Each dataset in
/// cubes/ is arange(105).reshape(3, 5, 7). The plain files have one for each way to grow, all under gzip; the odd ones
/// have other layouts and filters, and what cannot be read. structs.mat has MATLAB's layout for arrays of structs.
/// </summary>
internal static class Hdf5Samples
{
    private static readonly string[] Sealed =
        ["OHDR", "OCHK", "BTHD", "BTIN", "BTLF", "FRHP", "FHIB", "FAHD", "FADB", "EAHD", "EAIB", "EASB", "EADB"];

    public static byte[] Bytes(string name)
    {
        using var archive = new ZipArchive(typeof(Hdf5Samples).Assembly.GetManifestResourceStream("Hdf5Samples.zip"));
        using var member = archive.GetEntry(name).Open();
        using var bytes = new MemoryStream();
        member.CopyTo(bytes);
        return bytes.ToArray();
    }

    public static IEnumerable<int> Find(byte[] file, string signature)
    {
        byte[] wanted = Encoding.ASCII.GetBytes(signature);
        return Enumerable.Range(0, file.Length).Where(at => file.AsSpan(at).StartsWith(wanted));
    }

    /// <summary>The short structures that are followed by their checksum.</summary>
    public static Range[] SealedParts(byte[] file)
    {
        bool IsSealed(Range part) => part.End.Value + 4 <= file.Length
            && Hdf5Checksums.Lookup3(file.AsSpan(part)) == BitConverter.ToUInt32(file, part.End.Value);
        IEnumerable<Range> From(int start) => Enumerable.Range(start + 8, 600).Select(end => start..end);
        var starts = Sealed.SelectMany(signature => Find(file, signature));
        return [.. starts.SelectMany(start => From(start).Where(IsSealed).Take(1))];
    }
}
