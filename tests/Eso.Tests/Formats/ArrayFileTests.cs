using System.Text;
using System.Text.Json;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class ArrayFileTests : IDisposable
{
    private static readonly byte[] Small = Npy("<f4", [2, 3], Floats(Ramp(6)));

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("b1", "bool", "02", 1)]
    [InlineData("i1", "int8", "FE", -2)]
    [InlineData("u1", "uint8", "FE", 254)]
    [InlineData("i2", "int16", "FFFE", -2)]
    [InlineData("u2", "uint16", "FFFE", 65534)]
    [InlineData("i4", "int32", "FFFFFFFE", -2)]
    [InlineData("u4", "uint32", "FFFFFFFE", 4294967294)]
    [InlineData("i8", "int64", "FFFFFFFFFFFFFFFE", -2)]
    [InlineData("u8", "uint64", "8000000000000000", 9223372036854775808.0)]
    [InlineData("f2", "float16", "C100", -2.5)]
    [InlineData("f4", "float32", "C0200000", -2.5)]
    [InlineData("f8", "float64", "C004000000000000", -2.5)]
    public void Reads_every_real_type_in_either_byte_order(string code, string dtype, string bigEndianHex, double value)
    {
        byte[] big = Convert.FromHexString(bigEndianHex);
        byte[] little = [.. Enumerable.Reverse(big)];
        byte[][] files = [Npy(">" + code, [2], [.. big, .. big]), Npy("<" + code, [2], [.. little, .. little])];
        foreach (byte[] bytes in files)
        {
            using var file = ArrayFile.Open(folder.Put("a.NPY", bytes));
            Assert.Equal(dtype, file.Find(null).DType);
            Assert.Equal([value, value], file.Find("a").Read().Values);
        }
    }

    [Fact]
    public void Reads_fortran_order_from_a_compressed_archive()
    {
        var columnMajor = Indices([7, 5, 3]).Select(i => i[2] * 35.0 + i[1] * 7 + i[0]);
        byte[] array = Npy("<f4", [3, 5, 7], Floats(columnMajor), fortran: true);
        using var file = ArrayFile.Open(folder.Put("a.npz", Zip(true, ("run/u.npy", array))));
        Assert.Equal([3, 5, 7], file.Find("run.u").Shape);
        Assert.Equal(Ramp(105), file.Find("run/u").Read().Values);
    }

    [Fact]
    public void Jumps_far_into_a_stored_member_without_reading_it()
    {
        byte[] values = new byte[65 << 20];
        values[^1] = 7;
        byte[] archive = Zip(false, ("a.npy", Npy("|u1", [values.Length], values)));
        archive[1 << 20] ^= 1;
        using var file = ArrayFile.Open(folder.Put("a.npz", archive));
        Assert.Equal([0, 7], file.Find(null).Read([new(values.Length - 2, 1, 2)]).Values);
        AssertRefused(() => file.Find(null).Summarise(), "checksum");
    }

    [Fact]
    public void Summarises_the_finite_values_and_counts_the_rest()
    {
        byte[] array = Npy("<f4", [4], Floats([double.NaN, -1, 3, double.PositiveInfinity]));
        using var file = ArrayFile.Open(folder.Put("a.npy", array));
        Assert.Equal(new ArraySummary(-1, 3, 2, 2), file.Find(null).Summarise());
    }

    [Fact]
    public void Explains_a_name_that_leads_to_no_numbers()
    {
        byte[] archive = Zip(false, ("coeff.npy", Small), ("sol.npy", Small), ("meta.npy", Npy("|O", [], [1])),
            ("z.npy", Npy("<c32", [0], [])), ("twin.npy", Small), ("twin.npy", Small));
        using var file = ArrayFile.Open(folder.Put("a.npz", archive));
        Assert.Equal(["meta", "z", "twin"], file.Skipped.Select(entry => entry.Name));
        AssertRefused(() => file.Find("coef"), "a.npz", "Did you mean 'coeff'?");
        AssertRefused(() => file.Find(null), "'coeff', 'sol'");
        AssertRefused(() => file.Find("meta"), "'meta'", "object array");
        AssertRefused(() => file.Find("z"), "long doubles");
        AssertRefused(() => file.Find("twin"), "several");
    }

    [Theory]
    [InlineData("a.npy", "", "is empty")]
    [InlineData("a.npz", "\n<!DOCTYPE html><html>", "web page")]
    [InlineData("a.pt", "version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer")]
    [InlineData("a.npy", "PK\u0003\u0004rest", "zip archive")]
    [InlineData("a.npz", "PK\u0003\u0004rest", "cut short")]
    [InlineData("a.npz", "\u0093NUMPY", "single NumPy array")]
    [InlineData("a.npy", "\u0093NUM", "cut short")]
    [InlineData("a.pth", "\u0080\u0002\u008a\nl", "PyTorch 1.6")]
    [InlineData("a.h5", "<?xml version='1.0'?>\n<Error><Code>AccessDenied</Code>", "server's error message")]
    [InlineData("a.mat", "<!-- mirror -->\n<body>", "web page")]
    [InlineData("a.h5", "", "is empty")]
    [InlineData("a.h5", "\u0089HD", "cut short")]
    [InlineData("a.h5", "CDF\u0001\0\0", "NetCDF")]
    [InlineData("a.h5", "\u000e\u0003\u0013\u0001", "HDF4")]
    [InlineData("a.mat", "Rar!\u001a\u0007", "compressed archive")]
    [InlineData("a.pt", "\0\0\0\0\0\0\0\0", "unfinished download")]
    [InlineData("a.npy", "1 2 3\n", "text")]
    [InlineData("a.xyz", "1 2 3\n", ".npz")]
    public void Says_what_a_wrong_file_is(string name, string content, string words) =>
        AssertRefused(() => ArrayFile.Open(folder.Put(name, Encoding.Latin1.GetBytes(content))), name, words);

    [Fact]
    public void Refuses_a_missing_file_a_folder_and_a_wrong_size()
    {
        byte[] huge = Npy("<f8", [1 << 30, 1 << 30, 1 << 30], []);
        AssertRefused(() => ArrayFile.Open(folder.Put("huge.npy", huge)), "cut short");
        AssertRefused(() => ArrayFile.Open(folder.Put("two.npy", [.. Small, .. Small])), "appended");
        AssertRefused(() => ArrayFile.Open(folder["hugs.npy"]), "does not exist", "'huge.npy'");
        AssertRefused(() => ArrayFile.Open(folder.Root), "is a folder");
    }

    [Theory]
    [InlineData("stored.npz")]
    [InlineData("compressed.npz")]
    [InlineData("a.pt")]
    public void A_damaged_archive_is_refused_or_read_right(string name)
    {
        byte[] whole = name == "a.pt"
            ? TestFiles.Torch(new TestTensor("0", "Float", 0, [2, 3], [3, 1]), ("0", Floats(Ramp(6))))
            : Zip(name == "compressed.npz", ("a.npy", Small));
        Assert.Equal(Ramp(6), TryRead(name, whole).Values);
        var arrays = Damaged(whole, 1500).Select(bytes => TryRead(name, bytes)).OfType<NdArray>().ToList();
        Assert.NotEmpty(arrays);
        foreach (var array in arrays)
        {
            Assert.Equal([2, 3], array.Shape);
            Assert.Equal(Ramp(6), array.Values);
        }
    }

    // With no checksum to go by, a changed byte can give another valid file.
    [Fact]
    public void A_damaged_header_or_pickle_is_refused_or_gives_a_whole_array()
    {
        var tensor = new TestTensor("0", "Float", 0, [2, 3], [3, 1]);
        byte[] pickle = TestFiles.Pickle(new Dictionary<string, object> { ["a"] = tensor });
        byte[] Archive(byte[] bytes) => Zip(false, ("a/data.pkl", bytes), ("a/data/0", new byte[24]));
        NdArray[] fromNumpy = [.. Damaged(Small, 1000).Select(bytes => TryRead("a.npy", bytes)).OfType<NdArray>()];
        NdArray[] fromTorch = [.. Damaged(pickle, 1500).Select(p => TryRead("a.pt", Archive(p))).OfType<NdArray>()];
        Assert.NotEmpty(fromNumpy);
        Assert.NotEmpty(fromTorch);
        foreach (var array in fromNumpy.Concat(fromTorch))
            Assert.Equal(array.Shape.Aggregate(1, (a, b) => a * b), array.Values.Length);
        Assert.All(Damaged(Small, 0), cut => Assert.Null(TryRead("a.npy", cut)));
    }

    [SkippableTheory]
    [InlineData("npy/smithers_triangles.npy")]
    [InlineData("npy/smithers_params.npy")]
    [InlineData("npy/pignn_interior-points.npy")]
    [InlineData("npz/scipy_gcvspl.npz")]
    public void Reads_published_files_as_numpy_does(string name)
    {
        using var expected = JsonDocument.Parse(File.ReadAllBytes(SharedData.File("formats/expected.json")));
        using var file = ArrayFile.Open(SharedData.File($"formats/{name}"));
        var entry = expected.RootElement.GetProperty("files").GetProperty(name);
        (string Name, JsonElement Facts)[] arrays = entry.TryGetProperty("arrays", out var named)
            ? [.. named.EnumerateObject().Select(p => (p.Name, p.Value))]
            : [(null, entry)];
        Assert.NotEmpty(arrays);
        Assert.Equal(arrays.Length, file.Variables.Count);
        foreach (var (key, facts) in arrays)
        {
            var variable = file.Find(key);
            Assert.Equal(facts.GetProperty("shape").EnumerateArray().Select(n => n.GetInt32()), variable.Shape);
            Assert.Equal(facts.GetProperty("dtype").GetString(), variable.DType);
            Assert.Equal(facts.GetProperty("sum").GetDouble(), variable.Summarise().Sum, 1e-9);
            Assert.Equal(facts.GetProperty("weighted_sum").GetDouble(), WeightedSum(variable.Read().Values), 1e-9);
        }
    }

    private NdArray TryRead(string name, byte[] bytes)
    {
        try
        {
            using var file = ArrayFile.Open(folder.Put(name, bytes));
            return file.Find(null).Read();
        }
        catch (InputException e)
        {
            Assert.Contains(name, e.Message);
            return null;
        }
    }
}
