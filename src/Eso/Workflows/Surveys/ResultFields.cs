using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Workflows.Surveys;

/// <summary>A variable of a run's file that is worth predicting.</summary>
internal sealed record ResultField(string Name, int[] Shape, bool IsOnCells);

/// <summary>Picks the results among the variables of some runs' files.</summary>
internal static class ResultFields
{
    private const int MostFields = 6, MostCompared = 3;

    /// <summary>What differs from run to run and is not the mesh, nor a solver's estimate of its own error.</summary>
    /// <param name="paths">The same file of several runs. Those that cannot be read are passed over.</param>
    public static ResultField[] Of(IEnumerable<string> paths)
    {
        var runs = paths.Select(TrySummarise).Where(run => run.Count > 0).Take(MostCompared).ToList();
        if (runs.Count == 0)
            return [];
        bool Varies(string name) =>
            runs.All(run => run.ContainsKey(name)) && runs.DistinctBy(run => run[name].Sum).Count() > 1;
        return [.. runs[0].Where(one => Varies(one.Key)).Select(one => one.Value.Field).Take(MostFields)];
    }

    /// <summary>The variables that give the nodes' positions.</summary>
    public static string[] Coordinates(string path)
    {
        using var file = ArrayFile.Open(path);
        var points = file.Variables.Where(IsPoints).Take(1);
        var axes = file.Variables.Where(variable => variable.Shape is [_] && NodeOrder.IsCoordinate(variable.Name));
        return [.. (points.Any() ? points : axes).Select(variable => variable.Name)];
    }

    private static bool IsPoints(ArrayVariable variable) => variable.Shape is [_, 2 or 3]
        && variable.Name.ToLowerInvariant() is "xy" or "xyz" or "points" or "nodes" or "coords" or "coordinates";

    private static Dictionary<string, (ResultField Field, double Sum)> TrySummarise(string path)
    {
        try
        {
            using var file = ArrayFile.Open(path);
            bool DescribesMesh(ArrayVariable variable) =>
                MeshFile.HasKnownExtension(path) && (variable.Name.Contains('/') || variable.DType.Contains("int"));
            bool IsResult(ArrayVariable variable) =>
                variable.Name is not ("points" or "ERROR" or "TimeValue" or "C" or "Cx" or "Cy" or "Cz" or "V")
                && !DescribesMesh(variable)
                && !NodeOrder.IsCoordinate(variable.Name) && !NodeOrder.IsNodeNumber(variable.Name);
            // A table is listed both as a whole and column by column.
            bool hasColumns = Table.HasKnownExtension(path) && file.Variables.Count > 1;
            var variables = file.Variables.Where(variable => !hasColumns || variable.Shape.Length == 1);
            return variables.Where(IsResult).ToDictionary(
                variable => variable.Name, variable => (FieldOf(variable), variable.Summarise().Sum));
        }
        catch (InputException)
        {
            return [];
        }
    }

    // Of a stress, engineers look at the von Mises value.
    private static ResultField FieldOf(ArrayVariable variable) =>
        variable.Shape is [int rows, 6 or 9] && variable.Name.ToUpperInvariant() is "STRESS" or "S" or "SIGMA"
            ? new($"{variable.Name}.mises", [rows], variable.IsOnCells)
            : new(variable.Name, variable.Shape, variable.IsOnCells);
}
