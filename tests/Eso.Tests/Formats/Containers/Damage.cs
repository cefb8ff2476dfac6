using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Containers;

/// <summary>Cuts and corrupts a file, and reads all that it holds.</summary>
internal static class Damage
{
    /// <summary>A cut is refused or loses nothing, and a corruption is refused or read, in little memory.</summary>
    /// <param name="opened">The file to read, if the damaged one is only named by it.</param>
    public static void Survives(TempFolder folder, string name, byte[] whole, int cases, string opened = null)
    {
        double[] Attempt(byte[] bytes)
        {
            string path = folder.Put(name, bytes);
            long before = GC.GetAllocatedBytesForCurrentThread();
            double[] found = null;
            var failure = Record.Exception(() => found = Everything(opened ?? path));
            Assert.True(failure is null or InputException, $"{failure}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1L << 29);
            return found;
        }
        double[] right = Attempt(whole);
        Assert.NotEmpty(right);
        BinaryFuzz.Run(cases, random =>
        {
            Assert.Equal(right, Attempt(whole[..random.Next(whole.Length)]) ?? right);
            Attempt(random.Mutate(whole));
            Attempt(Retyped(random, whole));
        });
    }

    // In text, another digit or word leaves the file well formed. In binary data, it is one more wrong number.
    private static byte[] Retyped(Random random, byte[] whole)
    {
        int[] digits = [.. Enumerable.Range(0, whole.Length).Where(at => whole[at] is > 0 and < 10 or >= 48 and < 58)];
        int place = random.Pick(digits);
        byte[] other = whole[place] < 10
            ? [(byte)random.Next(10)]
            : random.Pick("0"u8.ToArray(), [.. "2"u8], [.. "7"u8], [], [.. "-1"u8], [.. "1 1"u8], [.. "999999999"u8]);
        return [.. whole[..place], .. other, .. whole[(place + 1)..]];
    }

    private static double[] Everything(string path)
    {
        using var file = ArrayFile.Open(path);
        var all = Enumerable.Range(0, file.Times.Count).Select(file.AtTime).OfType<ArrayFile>().Append(file);
        double[] sums = [.. all.SelectMany(one => one.Variables).Select(variable => variable.Summarise().Sum)];
        var mesh = MeshFile.Read(path);
        return [.. sums, .. file.Times, mesh.Points.Sum(), mesh.CellCount];
    }
}
