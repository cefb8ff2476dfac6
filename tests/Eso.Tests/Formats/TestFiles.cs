using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Eso.Tests.Formats;

/// <summary>A view of a storage. Its key names the member of the archive that holds the bytes.</summary>
internal sealed record TestTensor(string Key, string Storage, long Offset, int[] Shape, long[] Strides);

/// <summary>Bytes that go into a pickle as they are.</summary>
internal sealed record RawPickle(string Latin1);

/// <summary>Writes files as NumPy and PyTorch do, with none of the product's code.</summary>
internal static class TestFiles
{
    public static double[] Ramp(int count) => [.. Enumerable.Range(0, count).Select(i => (double)i)];

    /// <summary>The sum of (i + 1) values[i], which changes if the values change places.</summary>
    public static double WeightedSum(double[] values) => values.Select((value, i) => (i + 1) * value).Sum();

    public static double[] NumbersIn(string text) =>
        [.. text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    public static byte[] Floats(IEnumerable<double> values) =>
        [.. values.SelectMany(value => BitConverter.GetBytes((float)value))];

    public static byte[] Npy(string descr, int[] shape, byte[] data, bool fortran = false)
    {
        string lengths = string.Concat(shape.Select(n => $"{n}, "));
        string dictionary = $"{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({lengths}), }}\n";
        byte[] header = Encoding.ASCII.GetBytes(dictionary);
        return [0x93, .. "NUMPY"u8, 1, 0, .. BitConverter.GetBytes((ushort)header.Length), .. header, .. data];
    }

    public static byte[] Zip(bool compressed, params (string Name, byte[] Bytes)[] members)
    {
        var level = compressed ? CompressionLevel.Fastest : CompressionLevel.NoCompression;
        using var buffer = new MemoryStream();
        using (var archive = new ZipArchive(buffer, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in members)
            {
                using var member = archive.CreateEntry(name, level).Open();
                member.Write(bytes);
            }
        }
        return buffer.ToArray();
    }

    public static byte[] Torch(object root, params (string Key, byte[] Bytes)[] storages) =>
        Zip(false, [("archive/data.pkl", Pickle(root)), .. storages.Select(s => ($"archive/data/{s.Key}", s.Bytes))]);

    public static byte[] Pickle(object root) => [0x80, 2, .. Pickled(root), (byte)'.'];

    /// <summary>Every index of a shape, in row-major order.</summary>
    public static IEnumerable<int[]> Indices(int[] shape) =>
        Product(shape.Select(length => Enumerable.Range(0, length)));

    /// <summary>Every index that one range along each axis selects, in row-major order.</summary>
    public static IEnumerable<int[]> Selected(IEnumerable<Eso.Formats.AxisRange> ranges) =>
        Product(ranges.Select(range => Enumerable.Range(0, range.Count).Select(i => range.Start + i * range.Step)));

    public static IEnumerable<int[]> Product(IEnumerable<IEnumerable<int>> axes) =>
        axes.Aggregate<IEnumerable<int>, IEnumerable<int[]>>([[]], (heads, axis) =>
            heads.SelectMany(h => axis.Select(i => (int[])[.. h, i])));

    public static string Put(this TempFolder folder, string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[name]));

        // Some file systems flush a file that is emptied and written again, which is slow.
        using var file = File.OpenWrite(folder[name]);
        file.Write(bytes);
        file.SetLength(bytes.Length);
        return folder[name];
    }

    public static void AssertRefused(Action action, params string[] words)
    {
        Assert.NotEmpty(words);
        string message = Assert.Throws<InputException>(action).Message;
        Assert.All(words, word => Assert.Contains(word, message));
    }

    /// <summary>Every proper prefix, then seeded copies with one byte changed.</summary>
    public static IEnumerable<byte[]> Damaged(byte[] whole, int mutations)
    {
        Assert.NotEmpty(whole);
        var random = new Random(whole.Length);
        for (int length = 0; length < whole.Length; length++)
            yield return whole[..length];
        for (int i = 0; i < mutations; i++)
        {
            byte[] copy = [.. whole];
            copy[random.Next(copy.Length)] ^= (byte)(i % 2 == 0 ? 1 << random.Next(8) : random.Next(1, 256));
            yield return copy;
        }
    }

    private static byte[] Pickled(object value) => value switch
    {
        null => [.. "N"u8],
        RawPickle raw => Encoding.Latin1.GetBytes(raw.Latin1),
        bool flag => [(byte)(flag ? 0x88 : 0x89)],
        int whole => [.. "J"u8, .. BitConverter.GetBytes(whole)],
        long whole => [0x8a, 8, .. BitConverter.GetBytes(whole)],
        double real => [.. "G"u8, .. Enumerable.Reverse(BitConverter.GetBytes(real))],
        string text =>
            [.. "X"u8, .. BitConverter.GetBytes(Encoding.UTF8.GetByteCount(text)), .. Encoding.UTF8.GetBytes(text)],
        Array tuple => [.. "("u8, .. tuple.Cast<object>().SelectMany(Pickled), .. "t"u8],
        List<object> list => [.. "]("u8, .. list.SelectMany(Pickled), .. "e"u8],
        Dictionary<string, object> map =>
            [.. "}("u8, .. map.SelectMany(p => Pickled(p.Key).Concat(Pickled(p.Value))), .. "u"u8],
        TestTensor t =>
        [
            .. "ctorch._utils\n_rebuild_tensor_v2\n("u8,
            .. Pickled(new object[] { "storage", new RawPickle($"ctorch\n{t.Storage}Storage\n"), t.Key, "cpu", 0 }),
            .. "Q"u8,
            .. Pickled(t.Offset), .. Pickled(t.Shape), .. Pickled(t.Strides), .. Pickled(false),
            .. "ccollections\nOrderedDict\n)RtR"u8,
        ],
        _ => throw new ArgumentException($"Cannot pickle {value}."),
    };
}
