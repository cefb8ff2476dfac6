using System.IO.Compression;
using System.Text;
using Eso.Formats;
using PureHDF;
using PureHDF.Filters;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

/// <summary>An array of structs, in column-major order.</summary>
internal sealed record TestStructs(int[] Shape, Dictionary<string, object>[] Items);

internal sealed record TestSparse(int RowCount, int[] Rows, int[] Starts, int[] Values);

/// <summary>
/// Writes files as MATLAB does, with none of the product's code. Arrays are row-major, in the shapes MATLAB shows.
/// </summary>
internal static class MatlabFiles
{
    /// <summary>
    /// A MAT v7.3 file of doubles, in compressed chunks of at most <paramref name="chunk"/> along each axis; 0 for
    /// none.
    /// </summary>
    public static byte[] V73(int chunk, params (string Name, NdArray Array)[] arrays)
    {
        var file = new H5File();
        foreach (var (name, array) in arrays)
        {
            ulong[] dimensions = [.. Enumerable.Reverse(array.Shape).Select(n => (ulong)n)];
            uint[] chunks = chunk == 0 ? null : [.. dimensions.Select(n => (uint)Math.Min((int)n, chunk))];
            file[name] = new H5Dataset(ColumnMajor(array), chunks, fileDims: dimensions)
            {
                Attributes = { ["MATLAB_class"] = "double" },
            };
        }
        using var buffer = new MemoryStream();
        file.Write(buffer, new H5WriteOptions(
            DefaultStringLength: 6, UserBlockSize: 512, PreferCompactDatasetLayout: false,
            Filters: chunk == 0 ? null : [DeflateFilter.Id]));
        byte[] bytes = buffer.ToArray();
        Header("7.3", [0, 2, .. "IM"u8]).CopyTo(bytes, 0);
        return bytes;
    }

    /// <summary>
    /// A MAT v5 file. A value is an NdArray (stored as float32), a string, a dictionary or a record above.
    /// </summary>
    public static byte[] V5(bool compressed, bool bigEndian, params (string Name, object Value)[] variables)
    {
        byte[] Ordered(byte[] bytes) => bigEndian ? [.. Enumerable.Reverse(bytes)] : bytes;
        byte[] Words(params int[] words) => [.. words.SelectMany(word => Ordered(BitConverter.GetBytes(word)))];
        byte[] Element(int type, byte[] content) =>
            [.. Words(type, content.Length), .. content, .. new byte[-content.Length & 7]];
        byte[] Integers(params int[] values) => Element(5, Words(values));
        byte[] Text(string text) => Element(1, Encoding.ASCII.GetBytes(text));
        byte[] Matrix(string name, int kind, int[] shape, byte[] content) =>
            Element(14, [.. Element(6, Words(kind, 0)), .. Element(5, Words(shape)), .. Text(name), .. content]);
        byte[] Variable(string name, object value) => value switch
        {
            NdArray { IsComplex: true } array => Matrix(name, 0x806, array.Shape[..^1],
            [
                .. ColumnMajor(array).Chunk(array.Values.Length / 2).SelectMany(part =>
                    Element(7, [.. part.SelectMany(x => Ordered(BitConverter.GetBytes((float)x)))])),
            ]),
            NdArray array => Matrix(name, 6, array.Shape,
                Element(7, [.. ColumnMajor(array).SelectMany(x => Ordered(BitConverter.GetBytes((float)x)))])),
            TestSparse sparse => Matrix(name, 5, [sparse.RowCount, sparse.Starts.Length - 1],
                [.. Integers(sparse.Rows), .. Integers(sparse.Starts), .. Integers(sparse.Values)]),
            Dictionary<string, object> fields => Variable(name, new TestStructs([1, 1], [fields])),
            TestStructs structs => Matrix(name, 2, structs.Shape,
            [
                .. Integers(32),
                .. Text(string.Concat(structs.Items[0].Keys.Select(key => key.PadRight(32, '\0')))),
                .. structs.Items.SelectMany(fields => fields.Values).SelectMany(field => Variable("", field)),
            ]),
            _ => Matrix(name, 4, [1, ((string)value).Length], Text((string)value)),
        };
        byte[] Packed(byte[] element)
        {
            using var buffer = new MemoryStream();
            using (var zlib = new ZLibStream(buffer, CompressionLevel.Optimal, leaveOpen: true))
                zlib.Write(element);
            return [.. Words(15, (int)buffer.Length), .. buffer.ToArray()];
        }

        var elements = variables.Select(variable => Variable(variable.Name, variable.Value));
        return
        [
            .. Header("5.0", [.. Ordered([0, 1]), .. Ordered([.. "IM"u8])]),
            .. elements.SelectMany(element => compressed ? Packed(element) : element),
        ];
    }

    public static double[] ColumnMajor(NdArray array)
    {
        int Position(int[] reversed) =>
            array.Shape.Index().Aggregate(0, (at, axis) => at * axis.Item + reversed[^(axis.Index + 1)]);
        return [.. Indices([.. Enumerable.Reverse(array.Shape)]).Select(index => array.Values[Position(index)])];
    }

    private static byte[] Header(string version, byte[] marks) =>
        [.. Encoding.ASCII.GetBytes($"MATLAB {version} MAT-file".PadRight(124)), .. marks];
}
