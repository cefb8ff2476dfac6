using Eso.Formats;
using PureHDF;
using PureHDF.Filters;
using static Eso.Tests.Formats.MatlabFiles;
using static Eso.Tests.Formats.TestFiles;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace Eso.Tests.Formats;

public sealed class BinaryRoundTripTests : IDisposable
{
    private const int Cases = 30;

    private static readonly (string Code, string Storage, Func<double, byte[]> Encode)[] Types =
    [
        ("b1", "Bool", x => [(byte)x]), ("i1", "Char", x => [(byte)(sbyte)x]), ("u1", "Byte", x => [(byte)x]),
        ("i2", "Short", x => BitConverter.GetBytes((short)x)), ("i4", "Int", x => BitConverter.GetBytes((int)x)),
        ("i8", "Long", x => BitConverter.GetBytes((long)x)), ("f2", "Half", x => BitConverter.GetBytes((Half)x)),
        ("f4", "Float", x => BitConverter.GetBytes((float)x)), ("f8", "Double", BitConverter.GetBytes),
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(".npy")]
    [InlineData(".NPZ")]
    [InlineData(".Pt")]
    [InlineData(".mat")]
    [InlineData(".H5")]
    public void The_same_numbers_are_read_however_they_were_saved(string extension) => BinaryFuzz.Run(Cases, random =>
    {
        var (code, storage, encode) = random.Pick(Types);
        bool bigEndian = random.Pick(true, false);
        bool fortran = random.Pick(true, false);
        bool compressed = random.Pick(true, false);
        int[] shape = extension is ".mat" or ".H5" ? random.Shape(leastRank: 2, leastLength: 1) : random.Shape();
        double Value() => code switch
        {
            "b1" => random.Next(2),
            "u1" => random.Next(256),
            ['f', ..] => random.Next(-128, 128) / 4.0,
            _ => random.Next(-128, 128),
        };
        var array = new NdArray(shape, [.. Indices(shape).Select(_ => Value())]);
        byte[] Stored(double[] values) =>
            [.. values.SelectMany(x => bigEndian ? Enumerable.Reverse(encode(x)) : encode(x))];
        string descr = (bigEndian ? ">" : "<") + code;
        byte[] Numpy() => Npy(descr, shape, Stored(fortran ? ColumnMajor(array) : array.Values), fortran);
        byte[] View()
        {
            var (tensor, values) = Scattered(random, array, storage);
            return Zip(compressed, ("a/data.pkl", TestFiles.Pickle(new Map { ["run"] = new Map { ["u"] = tensor } })),
                ("a/byteorder", bigEndian ? [.. "big"u8] : [.. "little"u8]), ("a/data/0", Stored(values)));
        }

        using var file = ArrayFile.Open(folder.Put($"données [1]/Ü {{a}} (2){extension}", extension switch
        {
            ".npy" => Numpy(),
            ".NPZ" => Zip(compressed, ("é u.npy", Numpy()), ("__MACOSX/._é u.npy", [0, 5, 22, 7])),
            ".Pt" => View(),
            ".mat" when fortran => V5(compressed, bigEndian, ("run", new Map { ["u"] = array })),
            ".mat" => V73(random.Next(4), ("u", array)),
            _ => Chunked(random, array, compressed),
        }));
        Assert.Equal(shape, file.Find(null).Shape);
        Assert.Equal(array.Values, file.Find(null).Read().Values);
    });

    [Theory]
    [InlineData(".npy")]
    [InlineData(".npz")]
    [InlineData(".MAT")]
    [InlineData(".hdf5")]
    public void What_is_written_is_read_back(string extension) => BinaryFuzz.Run(Cases, random =>
    {
        string path = folder[$"résultat [1]{extension}"];
        List<NamedArray> arrays = [.. Enumerable.Range(0, extension == ".npy" ? 1 : random.Next(1, 4)).Select(i =>
        {
            var type = (StoredType)random.Next(3);
            string name = extension == ".MAT" ? $"a{i}" : $"{random.Pick("u", "é", "p [Pa]", "速度")}{i}";
            return new NamedArray(name, Noise(random, type), type);
        })];
        ArrayWriter.Write(path, arrays);
        using var file = ArrayFile.Open(path);
        Assert.Equal(arrays.Count, file.Variables.Count);
        Assert.All(arrays, array =>
        {
            var read = file.Find(extension == ".npy" ? null : array.Name).Read();
            int[] shape = array.Array.Shape;
            Assert.Equal(extension == ".MAT" && shape.Length < 2 ? [array.Array.Values.Length, 1] : shape, read.Shape);
            Assert.Equal(array.Array.Values, read.Values);
        });
    });

    [Fact]
    public void A_model_file_is_read_back_and_a_damaged_one_is_refused_or_right() => BinaryFuzz.Run(Cases, random =>
    {
        var set = new SafeTensors();
        var array = Noise(random, StoredType.Float32);
        string note = random.Pick("", "é\"\\\n", "{}");
        float[] narrow = [.. array.Values.Select(x => (float)x)];
        set.Metadata["note"] = note;
        set.Add("wide", array.Shape, array.Values);
        set.Add("é/narrow", array.Shape, narrow);
        set.Save(folder["a.eso"]);
        void LoadAndCompare(byte[] bytes)
        {
            var read = SafeTensors.Load(folder.Put("b.eso", bytes));
            read.Verify();
            Assert.Equal(note, read.Metadata["note"]);
            Assert.Equal(array.Shape, read.Shape("wide"));
            Assert.Equal(array.Values, read.Doubles("wide"));
            Assert.Equal(narrow, read.Floats("é/narrow"));
        }

        byte[] whole = File.ReadAllBytes(folder["a.eso"]);
        LoadAndCompare(whole);
        AssertRefused(() => LoadAndCompare(whole[..random.Next(1, whole.Length)]), "b.eso", "cut short");
        for (int i = 0; i < 10; i++)
        {
            if (Record.Exception(() => LoadAndCompare(random.Mutate(whole))) is { } failure)
                Assert.True(failure is InputException, failure.ToString());
        }
    });

    [Theory]
    [InlineData("a.h5")]
    [InlineData("a.mat")]
    public void Names_that_a_format_cannot_tell_apart_are_refused(string name)
    {
        NamedArray[] arrays = [new("a/b", new([], [1]), StoredType.Int32), new("a.b", new([], [2]), StoredType.Int32)];
        AssertRefused(() => ArrayWriter.Write(folder[name], arrays), name, "several of the arrays");
    }

    /// <summary>Any bits that the type can hold, and now and then an infinity or a NaN.</summary>
    private static NdArray Noise(Random random, StoredType type)
    {
        int[] shape = random.Shape();
        return new(shape, [.. Indices(shape).Select(_ => type switch
        {
            StoredType.Int32 => (int)random.NextInt64(),
            _ when random.Next(10) == 0 => random.Pick(double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0),
            StoredType.Float32 => BitConverter.Int32BitsToSingle((int)random.NextInt64()),
            _ => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)),
        })]);
    }

    /// <summary>
    /// A view with its axes in any order, gaps between its elements and an offset, and the storage under it.
    /// </summary>
    private static (TestTensor View, double[] Storage) Scattered(Random random, NdArray array, string storage)
    {
        long[] strides = new long[array.Shape.Length];
        long offset = random.Next(5), reach = 1;
        foreach (int axis in Enumerable.Range(0, strides.Length).OrderBy(_ => random.Next()))
        {
            strides[axis] = reach * random.Next(1, 3);
            reach = strides[axis] * Math.Max(array.Shape[axis], 1);
        }
        double[] values = new double[offset + reach];
        foreach (var (index, value) in Indices(array.Shape).Zip(array.Values))
            values[offset + index.Zip(strides, (i, stride) => i * stride).Sum()] = value;
        return (new("0", storage, offset, array.Shape, strides), values);
    }

    private static byte[] Chunked(Random random, NdArray array, bool compressed)
    {
        uint[] chunks = [.. array.Shape.Select(n => (uint)random.Next(1, n + 1))];
        using var buffer = new MemoryStream();
        new H5File { ["u"] = new H5Dataset(array.Values, chunks, fileDims: [.. array.Shape.Select(n => (ulong)n)]) }
            .Write(buffer, new H5WriteOptions(Filters: compressed ? [ShuffleFilter.Id, DeflateFilter.Id] : null));
        return buffer.ToArray();
    }
}
