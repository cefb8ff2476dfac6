using Eso.Formats;
using PureHDF;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class Hdf5FileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("earliest.h5", "all first fixed middle single")]
    [InlineData("latest.h5", "all first fixed middle single")]
    [InlineData("earliest-odd.h5", "compact early lzf named summed")]
    [InlineData("latest-odd.h5", "compact early lzf named summed")]
    public void Reads_every_layout_and_index_that_h5py_writes(string sample, string names)
    {
        using var file = Open(Hdf5Samples.Bytes(sample));
        Assert.All(names.Split(' ').Select(name => file.Find($"cubes/{name}")), variable =>
        {
            Assert.Equal([3, 5, 7], variable.Shape);
            Assert.Equal(Ramp(105), variable.Read().Values);
            MatlabAndHdf5Tests.AssertSlices(variable, new([3, 5, 7], Ramp(105)));
        });
    }

    [Theory]
    [InlineData("earliest-odd.h5")]
    [InlineData("latest-odd.h5")]
    public void Fills_unwritten_chunks_lists_large_groups_and_explains_the_rest(string sample)
    {
        using var file = Open(Hdf5Samples.Bytes(sample));
        Assert.Equal([.. Enumerable.Repeat(7.0, 1098), 1, 2], file.Find("gaps/fixed").Read().Values);
        Assert.Equal([7, 1, 2], file.Find("gaps/endless").Read([new(139_997, 1, 3)]).Values);
        Assert.Equal(new ArraySummary(1, 7, 7 * 139_998 + 3, 0), file.Find("gaps/endless").Summarise());
        Assert.All(Enumerable.Range(0, 60), i => Assert.Equal([1, 0], file.Find($"many/link{i}").Read().Values));
        Assert.True(file.Find("z").IsComplex);
        (string Name, string Words)[] unusable =
        [
            ("cubes/up", "a group that it lies in"), ("outside", "links are not followed"),
            ("text", "text"),
            ("scaled", "filter 6"), ("unwritten", "never written"), ("null", "no values"), ("type", "named type"),
            ("vast", "more than the file could hold"),
        ];
        Assert.All(unusable, entry => AssertRefused(() => file.Find(entry.Name), entry.Name, entry.Words));
    }

    [Fact]
    public void A_changed_value_fails_its_fletcher_checksum()
    {
        byte[] bytes = Hdf5Samples.Bytes("earliest-odd.h5");
        bytes[bytes.AsSpan().IndexOf<byte>([101, 0, 102, 0, 103, 0, 104, 0])] ^= 1;
        using var file = Open(bytes);
        AssertRefused(() => file.Find("cubes/summed").Read(), "damaged", "checksum");
    }

    // A node's level is its byte 5. Its first child follows 24 bytes and a key: 8 bytes in a group, 40 in a dataset of
    // three axes.
    [Theory]
    [InlineData(0, 32)]
    [InlineData(1, 64)]
    public void A_tree_that_contains_itself_is_refused(int nodeType, int firstChild)
    {
        byte[] bytes = Hdf5Samples.Bytes("earliest.h5");
        int node = Hdf5Samples.Find(bytes, "TREE").First(at => bytes[at + 4] == nodeType);
        bytes[node + 5] = 1;
        BitConverter.GetBytes((long)node).CopyTo(bytes, node + firstChild);
        AssertRefused(() => ReadAll(bytes), "a.h5", "circle");
    }

    // The root's header is at byte 96. Its one message becomes a continuation that points back at itself.
    [Theory]
    [InlineData(24, "circle")]
    [InlineData(1L << 42, "outside the file")]
    public void A_header_that_continues_in_itself_or_for_terabytes_is_refused(long length, string words)
    {
        byte[] bytes = Hdf5Samples.Bytes("earliest.h5");
        bytes[112] = 16;
        BitConverter.GetBytes(112L).CopyTo(bytes, 120);
        BitConverter.GetBytes(length).CopyTo(bytes, 128);
        AssertRefused(() => ReadAll(bytes), words);
    }

    [Fact]
    public void Groups_nest_up_to_the_limit()
    {
        string Nested(int depth)
        {
            object inner = new[] { 5.0 };
            for (int level = 1; level < depth; level++)
                inner = new H5Group { ["g"] = inner };
            new H5File { ["g"] = inner }.Write(folder["deep.h5"]);
            return folder["deep.h5"];
        }

        using (var file = ArrayFile.Open(Nested(FileLimits.Nesting)))
            Assert.Equal([5], file.Find(null).Read().Values);
        AssertRefused(() => ArrayFile.Open(Nested(FileLimits.Nesting + 1)), "deep.h5", "32 levels");
    }

    private ArrayFile Open(byte[] bytes) => ArrayFile.Open(folder.Put("a.h5", bytes));

    private void ReadAll(byte[] bytes)
    {
        using var file = Open(bytes);
        Assert.NotEmpty(file.Variables);
        foreach (var variable in file.Variables)
            variable.Read();
    }
}
