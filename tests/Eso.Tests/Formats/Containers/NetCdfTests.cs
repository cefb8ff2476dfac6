using System.IO.Compression;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Formats.Meshes;
using PureHDF;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Containers;

public sealed class NetCdfTests : IDisposable
{
    private const double NaN = double.NaN;

    private readonly TempFolder folder = new();

    public static TheoryData<Array, (string, object)[], double[]> Conventions => new()
    {
        { new short[] { 2, -9 }, [("scale_factor", 0.5), ("add_offset", 10f), ("_FillValue", (short)-9)], [11, NaN] },
        { new short[] { -32767, 1 }, [], [NaN, 1] },
        { new short[] { -32767, 1 }, [("_FillValue", (short)1)], [-32767, NaN] },
        { new[] { 9.96921e36f, 1e20f, 3 }, [("missing_value", 1e20)], [NaN, NaN, 3] },
        { new[] { 1, 2, 3 }, [("missing_value", new[] { 3, 1 })], [NaN, 2, NaN] },
        { new[] { 1, 2, 3 }, [("valid_min", 2)], [NaN, 2, 3] },
        { new[] { 1, 2, 3 }, [("valid_range", new[] { 1, 2 }), ("valid_min", 2), ("scale_factor", 9)], [9, 18, NaN] },
        { new short[] { 1, 900 }, [("valid_range", new[] { 0.5f, 9.5f })], [1, 900] },
        { new sbyte[] { -1, -2, -127 }, [("_Unsigned", "true"), ("_FillValue", (sbyte)-1)], [NaN, 254, 129] },
    };

    /// <summary>Made with netCDF4-python 1.6.2; the tests that read them say what they hold.</summary>
    internal static byte[] Sample(string name)
    {
        using var archive = new ZipArchive(typeof(NetCdfTests).Assembly.GetManifestResourceStream("NetCdfSamples.zip"));
        using var member = archive.GetEntry(name).Open();
        using var bytes = new MemoryStream();
        member.CopyTo(bytes);
        return bytes.ToArray();
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(5, false)]
    [InlineData(5, true)]
    public void Records_are_sliced_whatever_their_padding(int version, bool isStreamed)
    {
        using var file = Open(Grid(version, isStreamed));
        Assert.Equal([0.1, 0.2, 0.4], file.Times);
        Assert.Equal(["time", "x", "y"], file.Find("u").Axes);
        MatlabAndHdf5Tests.AssertSlices(file.Find("u"), new([3, 5, 7], Ramp(105)));
        Assert.Equal([7, 8, 9], file.Find("flag").Read().Values);
        AssertRefused(() => file.Find("title"), "text");
    }

    [Fact]
    public void A_lone_record_variable_has_no_padding()
    {
        using var file = Open(new ClassicWriter(1, "n=*3").Add("a", "n", new short[] { 4, 5, 6 }).Bytes());
        Assert.Equal([4, 5, 6], file.Find(null).Read().Values);
        Assert.Null(file.Find(null).Axes);
    }

    [Theory]
    [MemberData(nameof(Conventions), DisableDiscoveryEnumeration = true)]
    public void Stored_numbers_are_unpacked(Array stored, (string, object)[] attributes, double[] expected)
    {
        using var file = Open(new ClassicWriter(1, $"n={stored.Length}").Add("a", "n", stored, attributes).Bytes());
        Assert.Equal(expected, file.Find("a").Read().Values);
    }

    [Fact]
    public void Plain_HDF5_is_unpacked_too_but_has_no_default_fill()
    {
        var packed = new H5Dataset(new short[] { 2, -9, -32767 })
        {
            Attributes = new() { ["scale_factor"] = 0.5, ["_FillValue"] = (short)-9 },
        };
        new H5File { ["a"] = packed, ["b"] = new short[] { -32767 } }.Write(folder["a.h5"]);
        using var file = ArrayFile.Open(folder["a.h5"]);
        Assert.Equal([1, NaN, -16383.5], file.Find("a").Read().Values);
        Assert.Equal([-32767], file.Find("b").Read().Values);
    }

    // T has many attributes, one of them long. late was written at the first time only. The dimension b has no
    // coordinate, and the variable b lies on other dimensions.
    [Theory]
    [InlineData("a.nc4")]
    [InlineData("a.h5")]
    public void NetCDF_4_is_read_under_any_extension(string name)
    {
        using var file = ArrayFile.Open(folder.Put(name, Sample("grid.nc")));
        var names = file.Variables.Select(variable => variable.Name).Order(StringComparer.Ordinal);
        Assert.Equal(["T", "a", "b", "inner/v", "lat", "late", "when"], names);
        Assert.Empty(file.Skipped);
        Assert.Equal([0, 6, 18], file.Times);
        Assert.Equal([NaN, .. Ramp(18)[1..].Select(i => 100 + i / 2)], file.Find("T").Read().Values);
        Assert.Equal(["time", "x", "y"], file.Find("T").Axes);
        Assert.Equal([1, 2, NaN, NaN, NaN, NaN], file.Find("late").Read().Values);
        Assert.Equal(["y"], file.Find("inner.v").Axes);
        Assert.Null(file.Find("b").Axes);
    }

    [Fact]
    public void The_nodes_have_x_fastest_however_the_coordinates_are_stored()
    {
        double[] expected = [1, 5, 0, 2, 5, 0, 4, 5, 0, 1, 3, 0, 2, 3, 0, 4, 3, 0];
        string path = folder.Put("a.nc", Sample("grid.nc"));
        Assert.Equal(expected, MeshFile.Read(path).Points);
        Assert.Empty(MeshFile.Read(path).Cells);
        Assert.False(MeshFile.HasKnownExtension(path));

        var curved = new ClassicWriter(1, "x=3 y=2")
            .Add("lon", "x y", new[] { 1, 1, 2, 2, 4, 4 }, ("units", "degrees_east"))
            .Add("lat", "x y", new[] { 5, 3, 5, 3, 5, 3 }, ("standard_name", "latitude"));
        Assert.Equal(expected, MeshFile.Read(folder.Put("a.nc", curved.Bytes())).Points);
        var scattered = new ClassicWriter(1, "n=6")
            .Add("x", "n", new[] { 1, 2, 4, 1, 2, 4 }).Add("y", "n", new[] { 5, 5, 5, 3, 3, 3 });
        Assert.Equal(expected, MeshFile.Read(folder.Put("a.nc", scattered.Bytes())).Points);
    }

    [Fact]
    public void Staggered_grids_and_other_files_are_refused()
    {
        var staggered = new ClassicWriter(1, "x=2 edge=1")
            .Add("x", "x", new[] { 0, 2 }).Add("edge", "edge", new[] { 1 }, ("axis", "X"));
        AssertRefused(() => MeshFile.Read(folder.Put("a.nc", staggered.Bytes())), "several coordinates", "x, edge");
        AssertRefused(() => Open([.. "netcdf a { }"u8]), "not a NetCDF file", "text");
        AssertRefused(() => Open(Grid(1, false)[..^9]), "cut short");
    }

    [SkippableTheory]
    [InlineData("netcdf/classic.nc")]
    [InlineData("netcdf/netcdf4.nc")]
    public void The_axes_place_values_where_the_library_does(string name)
    {
        var expected = JsonNode.Parse(File.ReadAllText(SharedData.File("results/expected.json")))["files"][name];
        double[] points = MeshFile.Read(SharedData.File("results/" + name)).Points;
        using var file = ArrayFile.Open(SharedData.File("results/" + name));
        Assert.Equal(expected["times"].AsArray().GetValues<double>(), file.Times);
        Assert.NotEmpty(expected["variables"].AsObject());
        foreach (var (key, facts) in expected["variables"].AsObject())
        {
            var variable = file.Find(key);
            Assert.Equal(facts["dimensions"].AsArray().GetValues<string>(), variable.Axes);
            double[] last = variable.Read([new(2, 1, 1), .. variable.Shape[1..].Select(AxisRange.All)]).Values;
            double X(int i) => points[3 * (variable.Axes[1] == "x" ? i / variable.Shape[2] : i % variable.Shape[2])];
            Assert.Equal((int?)facts["missing"] ?? 0, last.Count(double.IsNaN));
            Assert.Equal((double)facts["moment"], last.Select((v, i) => v * X(i)).Where(double.IsFinite).Sum(), 1e-6);
        }
    }

    [Fact]
    public void Damage_is_survived()
    {
        Damage.Survives(folder, "a.nc", Grid(1, false), 60);
        Damage.Survives(folder, "a.nc", Grid(5, false), 60);
        Damage.Survives(folder, "a.nc", Sample("grid.nc"), 40);
    }

    // A record takes 4 + 4 + 280 + 4 bytes, which is no whole number of doubles.
    private static byte[] Grid(int version, bool isStreamed) =>
        new ClassicWriter(version, "t=*3 x=5 j=7") { IsStreamed = isStreamed }
            .Add("t", "t", new[] { 0.1f, 0.2f, 0.4f })
            .Add("flag", "t", new sbyte[] { 7, 8, 9 })
            .Add("u", "t x j", Ramp(105))
            .Add("more", "t", new short[] { 1, 2, 3 })
            .Add("j", "j", Ramp(7), ("axis", "Y"))
            .Add("title", "x", "plate".ToCharArray())
            .Bytes();

    private ArrayFile Open(byte[] bytes) => ArrayFile.Open(folder.Put("a.nc", bytes));
}
