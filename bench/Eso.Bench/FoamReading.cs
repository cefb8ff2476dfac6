using System.Diagnostics;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Bench;

/// <summary>Times the reading of an OpenFOAM case's mesh and last fields. See bench/openfoam.py.</summary>
internal static class FoamReading
{
    private const int Rounds = 3;

    /// <summary>Prints a line for each round, of which the first includes compiling.</summary>
    public static int Print(string path)
    {
        for (int round = 0; round < Rounds; round++)
        {
            GC.Collect();
            var clock = Stopwatch.StartNew();
            var mesh = MeshFile.Read(path);
            double meshSeconds = clock.Elapsed.TotalSeconds;
            using var file = ArrayFile.Open(path);
            double[][] fields = [.. file.Variables.Select(variable => variable.Read().Values)];
            double seconds = clock.Elapsed.TotalSeconds;
            Console.WriteLine(
                $"eso {seconds:F2} s (mesh {meshSeconds:F2} s), {mesh.CellCount} cells, "
                + $"sum of the fields {fields.Sum(values => values.Sum()):g6}");
        }
        return 0;
    }
}
