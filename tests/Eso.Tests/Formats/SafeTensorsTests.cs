using System.Text;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class SafeTensorsTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Survives_a_round_trip() => AssertIsExample(Load(Saved()));

    [Fact]
    public void The_order_of_adding_does_not_change_the_bytes() => Assert.Equal(Saved(), Saved(reversed: true));

    [Fact]
    public void Writes_the_published_layout()
    {
        var set = new SafeTensors();
        set.Add("w", [1, 2], [1f, 2f]);
        set.Save(folder["w"]);
        byte[] bytes = File.ReadAllBytes(folder["w"]);
        int start = 8 + (int)BitConverter.ToInt64(bytes);
        string header = Encoding.UTF8.GetString(bytes[8..start]).TrimEnd();
        Assert.Equal(0, start % 8);
        Assert.EndsWith("""},"w":{"dtype":"F32","shape":[1,2],"data_offsets":[0,8]}}""", header);
        Assert.Equal(Floats([1, 2]), bytes[start..]);
    }

    [Fact]
    public void Names_a_tensor_that_is_missing_or_different()
    {
        var set = Load(Saved());
        Assert.False(set.Contains("v"));
        AssertRefused(() => set.Floats("v"), "a.eso", "missing", "'v'");
        AssertRefused(() => set.Floats("w", 3, 1), "'w'", "[1, 3]", "[3, 1]");
        AssertRefused(() => set.Ints("w"), "'w'", "F32", "I32");
    }

    [Fact]
    public void Says_how_a_file_is_wrong()
    {
        byte[] whole = Saved();
        AssertRefused(() => Load(Npy("<f4", [0], [])), "not a safetensors file", "NumPy");
        Assert.All(Damaged(whole, 0).Skip(1), cut => AssertRefused(() => Load(cut), "cut short"));
        foreach (int at in new[] { 0, 2, 7, 20, whole.Length - 1 })
        {
            byte[] flipped = [.. whole];
            flipped[at] ^= 0x10;
            AssertRefused(() => Load(flipped).Verify(), "damaged");
        }
    }

    [Fact]
    public void A_damaged_file_is_refused_or_read_right()
    {
        int refused = 0;
        foreach (byte[] bytes in Damaged(Saved(), 2000))
        {
            SafeTensors set = null;
            if (Record.Exception(() => (set = Load(bytes)).Verify()) is not { } refusal)
            {
                AssertIsExample(set);
                continue;
            }
            Assert.IsType<InputException>(refusal);
            refused++;
        }
        Assert.InRange(refused, Saved().Length, int.MaxValue);
    }

    private static void AssertIsExample(SafeTensors set)
    {
        set.Verify();
        Assert.Equal(new Dictionary<string, string> { ["version"] = "1", ["run"] = "{\"é\": 2}" }, set.Metadata);
        Assert.Equal([1f, float.NaN, -3f], set.Floats("w", 1, 3));
        Assert.Equal([Math.PI], set.Doubles("mean"));
        Assert.Equal([7, -8], set.Ints("cells", 2));
        Assert.Equal([0, 4], set.Shape("none"));
    }

    private SafeTensors Load(byte[] bytes) => SafeTensors.Load(folder.Put("a.eso", bytes));

    private byte[] Saved(bool reversed = false)
    {
        var set = new SafeTensors();
        Action[] steps =
        [
            () => set.Metadata["version"] = "1", () => set.Metadata["run"] = "{\"é\": 2}",
            () => set.Add("w", [1, 3], [1f, float.NaN, -3f]),
            () => set.Add("mean", [], [Math.PI]),
            () => set.Add("cells", [2], [7, -8]),
            () => set.Add("none", [0, 4], Array.Empty<int>()),
        ];
        foreach (var step in reversed ? Enumerable.Reverse(steps) : steps)
            step();
        set.Save(folder["saved.eso"]);
        return File.ReadAllBytes(folder["saved.eso"]);
    }
}
