using System.Diagnostics;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Bench;

/// <summary>Times reading a solver's file as training does: its mesh, and then every field.</summary>
internal static class ReadingSpeed
{
    private const int Rounds = 7;

    public static int Print(string[] paths)
    {
        foreach (string path in paths)
        {
            double[] times = [.. Enumerable.Range(0, Rounds + 1).Select(_ => Milliseconds(path))];
            double[] later = [.. times.Skip(1).Order()];
            Console.WriteLine(
                $"{Path.GetFileName(path)}: eso first {times[0]:F0} ms, then best {later[0]:F0}, "
                + $"median {later[Rounds / 2]:F0}");
        }
        return 0;
    }

    private static double Milliseconds(string path)
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        var mesh = MeshFile.Read(path);
        using var file = ArrayFile.Open(path);
        var fields = file.Variables.Where(variable => variable.Name != "points").Select(field => field.Read()).ToList();
        double elapsed = clock.Elapsed.TotalMilliseconds;
        GC.KeepAlive((mesh, fields));
        return elapsed;
    }
}
