using System.Text.Json;
using Eso.Formats;
using Eso.Formats.Hdf5;
using PureHDF;
using PureHDF.Filters;
using static Eso.Tests.Formats.MatlabFiles;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class MatlabAndHdf5Tests : IDisposable
{
    private static readonly NdArray Cube = new([3, 5, 7], Ramp(105));

    private readonly TempFolder folder = new();

    public static TheoryData<string> Kinds =>
    [
        "v5.mat", "big-endian.mat", "compressed.MAT", "v73.mat", "chunked.mat",
        "c.npy", "fortran.npy", "compact.hdf5", "chunked.h5",
    ];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void One_ramp_is_the_same_array_in_every_format_and_every_slice(string kind)
    {
        using var file = ArrayFile.Open(folder.Put(kind, CubeAs(kind)));
        var variable = file.Find(null);
        Assert.Equal(Cube.Shape, variable.Shape);
        Assert.Equal(Cube.Values, variable.Read().Values);
        Assert.Equal(new ArraySummary(0, 104, 104 * 105 / 2, 0), variable.Summarise());
        AssertSlices(variable, Cube);
    }

    [Fact]
    public void Slices_a_sparse_matrix_as_its_dense_twin()
    {
        var columns = new SparseColumns(Rows: [0, 3, 1, 2], Starts: [0, 2, 2, 4], Values: [5, 6, 7, 8]);
        var sparse = new SparseVariable("a.mat", "a", [4, 3], "float64", () => columns);
        AssertSlices(sparse, new([4, 3], [5, 0, 0, 0, 0, 7, 0, 0, 8, 6, 0, 0]));
        Assert.Equal(new ArraySummary(0, 8, 26, 0), sparse.Summarise());
        var outside = new SparseVariable("a.mat", "a", [4, 1], "float64", () => new([4], [0, 1], [5]));
        AssertRefused(() => outside.Read(), "out of range");
    }

    [Fact]
    public void Reaches_into_nested_structs()
    {
        var inner = new Dictionary<string, object> { ["a"] = Cube };
        var run = new Dictionary<string, object> { ["note"] = "text", ["in"] = inner };
        byte[] bytes = V5(compressed: true, bigEndian: false, ("run", run), ("last", Cube));
        using var file = ArrayFile.Open(folder.Put("a.mat", bytes));
        Assert.Equal(["run/in/a", "last"], file.Variables.Select(v => v.Name));
        Assert.Equal(Cube.Values, file.Find("run.in.a").Read().Values);
        AssertRefused(() => file.Find("run.note"), "text");
    }

    [Fact]
    public void Lists_a_compressed_variable_without_inflating_it_and_checks_it_when_read()
    {
        byte[] bytes = V5(compressed: true, bigEndian: false, ("a", new NdArray([200, 200], Ramp(40_000))));
        bytes[^1] ^= 1;
        using var file = ArrayFile.Open(folder.Put("a.mat", bytes));
        Assert.Equal([200, 200], file.Find("a").Shape);
        AssertRefused(() => file.Find("a").Read([new(0, 1, 1), new(0, 1, 1)]), "damaged");
    }

    [Fact]
    public void Lists_groups_and_follows_no_links()
    {
        var content = new H5File
        {
            ["run"] = new H5Group { ["u"] = new short[] { -1, 2 }, ["note"] = "text" },
            ["loop"] = new H5SoftLink("/loop"),
        };
        content.Write(folder["a.h5"]);
        using var file = ArrayFile.Open(folder["a.h5"]);
        Assert.Equal([-1, 2], file.Find("run.u").Read().Values);
        AssertRefused(() => file.Find("run/note"), "text");
        AssertRefused(() => file.Find("loop"), "link");
    }

    [Fact]
    public void Reads_big_endian_hdf5()
    {
        byte[] bytes = V73(0, ("a", new([1, 1], [BitConverter.ToDouble([0xC0, 0x04, 0, 0, 0, 0, 0, 0])])));
        var headers = Hdf5Samples.SealedParts(bytes);
        Assert.NotEmpty(headers);

        // The lowest bit after a float's class, in its datatype message, is the byte order.
        bytes[bytes.AsSpan().IndexOf<byte>([0x20, 0x3f, 0, 8, 0, 0, 0])] |= 1;
        foreach (var header in headers)
            BitConverter.GetBytes(Hdf5Checksums.Lookup3(bytes.AsSpan(header))).CopyTo(bytes, header.End.Value);
        using var file = ArrayFile.Open(folder.Put("a.mat", bytes));
        Assert.Equal([-2.5], file.Find("a").Read().Values);
    }

    // Two literal bytes, then a copy of 7 + 1 + 2 bytes from two back.
    [Fact]
    public void Unpacks_lzf()
    {
        byte[] plain = new byte[12];
        Assert.Equal(12, Hdf5Filters.UnpackLzf([1, 97, 98, 0xE0, 1, 1], plain));
        Assert.Equal("abababababab"u8.ToArray(), plain);
        Assert.Throws<InvalidDataException>(() => Hdf5Filters.UnpackLzf([1, 97, 98, 0xE0, 2, 1], plain));
    }

    [SkippableTheory]
    [InlineData("mat5")]
    [InlineData("mat73")]
    public void Reads_published_files_as_scipy_and_h5py_do(string kind)
    {
        using var expected = JsonDocument.Parse(File.ReadAllBytes(SharedData.File("formats/expected.json")));
        string[] paths = Directory.GetFiles(SharedData.File($"formats/{kind}"));
        Assert.NotEmpty(paths);
        int arrays = 0;
        foreach (string path in paths)
        {
            using var file = ArrayFile.Open(path);
            var entry = expected.RootElement.GetProperty("files").GetProperty($"{kind}/{Path.GetFileName(path)}");
            var variables = entry.GetProperty("variables");
            Assert.NotEmpty(variables.EnumerateObject());
            Assert.Equal(AssertEntries(file, "", variables), file.Variables.Count);
            arrays += file.Variables.Count;
        }
        Assert.NotEqual(0, arrays);
    }

    [SkippableFact]
    public void Reads_the_published_meshes()
    {
        using var points = ArrayFile.Open(SharedData.File("data/blood-vessel/coordinates.csv"));
        using var cells = ArrayFile.Open(SharedData.File("data/blood-vessel/elements.csv"));
        using var basis = ArrayFile.Open(SharedData.File("data/blood-vessel/LBO_basis.mat"));
        using var surface = ArrayFile.Open(SharedData.File("data/heat-part/lbe_ev_input.mat"));
        using var part = ArrayFile.Open(SharedData.File("data/heat-part/Part_Mesh.mat"));
        Assert.Equal([1656, 3], points.Find(null).Shape);
        Assert.Equal(-0.033806777, points.Find(null).Read().Values[0]);
        Assert.Equal((4, 1656), (cells.Find(null).Shape[1], cells.Find(null).Summarise().Max));
        Assert.Equal(1656, basis.Find("Eigenvectors").Read().Shape[0]);
        Assert.Equal(186, surface.Find("Eigenvectors").Read().Shape[0]);
        Assert.Contains(part.Variables, variable => variable.Read().Shape.Contains(7199));
    }

    /// <summary>Seeded slices, of either direction, against plain indexing.</summary>
    internal static void AssertSlices(ArrayVariable variable, NdArray whole)
    {
        int Position(int[] index) => index.Zip(whole.Shape).Aggregate(0, (at, axis) => at * axis.Second + axis.First);
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            var ranges = Array.ConvertAll(whole.Shape, length =>
            {
                int start = random.Next(length);
                int step = random.Next(1, 4) * (2 * random.Next(2) - 1);
                int room = step > 0 ? length - 1 - start : start;
                return new AxisRange(start, step, random.Next(room / Math.Abs(step) + 1) + 1);
            });
            var expected = Selected(ranges).Select(index => whole.Values[Position(index)]);
            Assert.Equal(expected, variable.Read(ranges).Values);
        }
    }

    /// <summary>Gives the number of arrays that could be read.</summary>
    private static int AssertEntries(ArrayFile file, string prefix, JsonElement entries) =>
        entries.EnumerateObject().Sum(entry => AssertEntry(file, prefix, entry));

    private static int AssertEntry(ArrayFile file, string prefix, JsonProperty entry)
    {
        string name = prefix + entry.Name;
        var facts = entry.Value;
        if (facts.TryGetProperty("fields", out var fields))
            return AssertEntries(file, name + ".", fields);
        if (facts.TryGetProperty("struct", out var items) && items.GetArrayLength() == 1)
            return AssertEntries(file, name + ".", items[0]);
        if (name == "s2.a" || (name == "s2" && items.ValueKind == JsonValueKind.Array))
        {
            // The array of structs in these files is s2 = struct('a', {1, 2}).
            Assert.Equal([2, 1, 1], file.Find("s2.a").Shape);
            Assert.Equal([1, 2], file.Find("s2.a").Read().Values);
            return 1;
        }
        if (facts.TryGetProperty("sum_imag", out var imaginary))
        {
            int[] shape = [.. facts.GetProperty("shape").EnumerateArray().Select(n => n.GetInt32()), 2];
            Assert.Equal(shape, file.Find(name).Shape);
            Assert.Equal(facts.GetProperty("sum_real").GetDouble(), file.Find(name + ".real").Summarise().Sum, 1e-9);
            Assert.Equal(imaginary.GetDouble(), file.Find(name + ".imag").Summarise().Sum, 1e-9);
            return 1;
        }
        bool isEmpty = facts.TryGetProperty("empty", out _);
        if (!isEmpty && !facts.TryGetProperty("sum", out _))
        {
            AssertRefused(() => file.Find(name), entry.Name, "cannot be used");
            return 0;
        }

        var variable = file.Find(name);
        Assert.Equal(facts.GetProperty("shape").EnumerateArray().Select(n => n.GetInt32()), variable.Shape);
        if (!isEmpty)
        {
            Assert.Equal(facts.GetProperty("sum").GetDouble(), variable.Summarise().Sum, 1e-9);
            Assert.Equal(facts.GetProperty("weighted_sum").GetDouble(), WeightedSum(variable.Read().Values), 1e-9);
            Assert.True(variable is SparseVariable || facts.GetProperty("dtype").GetString() == variable.DType, name);
        }
        return 1;
    }

    private static byte[] CubeAs(string kind) => kind switch
    {
        "v5.mat" => V5(compressed: false, bigEndian: false, ("a", Cube)),
        "big-endian.mat" => V5(compressed: false, bigEndian: true, ("a", Cube)),
        "compressed.MAT" => V5(compressed: true, bigEndian: false, ("a", Cube)),
        "v73.mat" => V73(0, ("a", Cube)),
        "chunked.mat" => V73(2, ("a", Cube)),
        "c.npy" => Npy("<f4", Cube.Shape, Floats(Cube.Values)),
        "fortran.npy" => Npy("<f4", Cube.Shape, Floats(ColumnMajor(Cube)), fortran: true),
        "compact.hdf5" => Hdf5(null, new()),
        _ => Hdf5([2, 3, 4], new(Filters: [ShuffleFilter.Id, DeflateFilter.Id])),
    };

    private static byte[] Hdf5(uint[] chunks, H5WriteOptions options)
    {
        using var buffer = new MemoryStream();
        new H5File { ["a"] = new H5Dataset(Cube.Values, chunks, fileDims: [3, 5, 7]) }.Write(buffer, options);
        return buffer.ToArray();
    }
}
