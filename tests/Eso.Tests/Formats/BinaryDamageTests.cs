using Eso.Formats;
using Eso.Formats.Hdf5;
using static Eso.Tests.Formats.MatlabFiles;
using static Eso.Tests.Formats.TestFiles;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace Eso.Tests.Formats;

/// <summary>
/// A damaged file ends in a refusal that names it, or in arrays; never in another exception, or in a large allocation.
/// </summary>
public sealed class BinaryDamageTests : IDisposable
{
    private const int Mutations = 200, Cuts = 25, MostAllocated = 32 << 20;

    private static readonly NdArray Cube = new([3, 5, 7], Ramp(105)), Pair = new([1, 2], [8, 9]);
    private static readonly TestStructs Steps = new([1, 2], [new() { ["u"] = Pair }, new() { ["u"] = Pair }]);
    private static readonly byte[] Array = Npy("<f4", [2, 3], Floats(Ramp(6)), fortran: true);
    private static readonly byte[] Views = TestFiles.Pickle(new Map
    {
        ["run"] = new Map { ["u"] = new TestTensor("0", "Float", 2, [3, 2], [1, 4]), ["title"] = "plate" },
        ["list"] = new List<object>
        {
            new TestTensor("0", "Float", 5, [2, 2], [0, 1]), 0.25, new List<object> { 4, 5L << 32 },
        },
    });

    private readonly TempFolder folder = new();

    // With whether checksums cover all of the values and their description.
    public static TheoryData<string, bool> Samples => new()
    {
        { "a.npy", false }, { "stored.npz", true }, { "compressed.npz", true }, { "a.pt", true },
        { "v5.mat", false }, { "big-endian.mat", false }, { "compressed.mat", true },
        { "v73.mat", false }, { "structs.mat", false },
        { "earliest.h5", false }, { "earliest-odd.h5", false }, { "latest.h5", true }, { "latest-odd.h5", false },
    };

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_cut_file_is_called_so_and_a_changed_one_is_refused_or_read(string name, bool hasChecksums)
    {
        byte[] whole = Sample(name);
        var (truth, refusal) = Read(name, whole);
        Assert.Null(refusal);
        Assert.NotEmpty(truth);
        int AssertRight(Dictionary<string, NdArray> arrays)
        {
            string[] known = [.. arrays.Keys.Where(truth.ContainsKey)];
            foreach (string key in known)
            {
                Assert.Equal(truth[key].Shape, arrays[key].Shape);
                Assert.Equal(truth[key].Values, arrays[key].Values);
            }
            return known.Length;
        }

        BinaryFuzz.Run(Cuts, random =>
        {
            // A v5 file that is cut between two variables is a whole file with fewer of them.
            var (arrays, message) = Read(name, whole[..random.Next(1, random.Pick(20, whole.Length, whole.Length))]);
            bool shorter = name.EndsWith(".mat", StringComparison.Ordinal) && arrays.Count < truth.Count;
            Assert.True(message?.Contains("is cut short") ?? shorter, message);
            AssertRight(arrays);
        });
        int compared = 0;
        BinaryFuzz.Run(Mutations, random =>
        {
            var (arrays, _) = Read(name, random.Mutate(whole));
            if (hasChecksums)
                compared += AssertRight(arrays);
        });
        Assert.Equal(hasChecksums, compared > 0);
    }

    // A checksum would stop nearly every change before it reached the parser.
    [Theory]
    [InlineData("a.pt")]
    [InlineData("a.npz")]
    [InlineData("latest.h5")]
    [InlineData("latest-odd.h5")]
    public void A_change_under_a_fresh_checksum_is_refused_or_read(string name)
    {
        byte[] whole = name.EndsWith(".h5", StringComparison.Ordinal) ? Sample(name) : [];
        var parts = Hdf5Samples.SealedParts(whole);
        byte[] Resealed(Random random)
        {
            var part = random.Pick(parts);
            byte[] changed = random.Mutate(whole[part]);
            byte[] checksum = BitConverter.GetBytes(Hdf5Checksums.Lookup3(changed));
            return [.. whole[..part.Start], .. changed, .. checksum, .. whole[(part.End.Value + 4)..]];
        }

        var outcomes = new HashSet<bool>();
        BinaryFuzz.Run(Mutations, random => outcomes.Add(Read(name, name switch
        {
            "a.pt" => Zip(false, ("a/data.pkl", random.Mutate(Views)), ("a/data/0", Floats(Ramp(12)))),
            "a.npz" => Zip(true, ("u.npy", random.Mutate(Array))),
            _ => Resealed(random),
        }).Refusal is null));
        Assert.Equal(2, outcomes.Count);
    }

    [Fact]
    public void A_pickle_of_endless_instructions_is_refused()
    {
        byte[] pickle = new byte[FileLimits.PickleInstructions + 2];
        for (int i = 0; i < pickle.Length; i += 2)
            (pickle[i], pickle[i + 1]) = ((byte)'N', (byte)'0');
        Assert.Contains("limit", Assert.Throws<InvalidDataException>(() => Eso.Formats.Pickle.Read(pickle)).Message);
    }

    private static byte[] Sample(string name) => name switch
    {
        "a.npy" => Array,
        "stored.npz" or "compressed.npz" =>
            Zip(name == "compressed.npz", ("u.npy", Array), ("other.npy", Npy("|u1", [2], [3, 4]))),
        "a.pt" => Zip(false, ("a/data.pkl", Views), ("a/data/0", Floats(Ramp(12)))),
        "v5.mat" or "big-endian.mat" or "compressed.mat" =>
            V5(name == "compressed.mat", name == "big-endian.mat",
            ("a", Pair),
            ("sparse", new TestSparse(4, [0, 3, 1, 2], [0, 2, 2, 4], [5, 6, 7, 8])),
            ("run", new Map { ["note"] = "text", ["steps"] = Steps })),
        "v73.mat" => V73(2, ("a", Cube)),
        _ => Hdf5Samples.Bytes(name),
    };

    private static AxisRange Thinned(int length) =>
        length <= 8 ? AxisRange.All(length) : new(length - 1, -length / 8, 8);

    /// <summary>The arrays that could be read, long axes thinned, and the last refusal.</summary>
    private (Dictionary<string, NdArray> Arrays, string Refusal) Read(string name, byte[] bytes)
    {
        var arrays = new Dictionary<string, NdArray>();
        string refusal = null;
        string path = folder.Put(name, bytes);
        void Try(Action action)
        {
            try
            {
                action();
            }
            catch (InputException e)
            {
                refusal = e.Message;
                Assert.Contains(name, refusal);
            }
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        Try(() =>
        {
            using var file = ArrayFile.Open(path);
            foreach (var variable in file.Variables)
                Try(() => arrays.Add(variable.Name, variable.Read([.. variable.Shape.Select(Thinned)])));
        });
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostAllocated);
        return (arrays, refusal);
    }
}
