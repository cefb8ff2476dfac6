using Eso.Data.Sweeps;
using Eso.Formats;

namespace Eso.Data;

/// <summary>
/// Where nothing is said of the domain, a solver's exported tables give their own nodes. A plain table does not: its
/// rows may be the points of a grid, or no points at all.
/// </summary>
internal static class TableNodes
{
    /// <summary>Whether it is a variable of an export, with a value for each of the rows.</summary>
    public static bool IsExport(Source source) => Look(source) is { IsExport: true };

    /// <summary>The files that give the nodes: one, or one for each sample. None if the sources do not.</summary>
    /// <param name="fields">The sources that lie on the domain.</param>
    public static string[] Files(SampleSources given, Source[] fields, Schema? trained)
    {
        if (!given.Domain.IsEmpty || given.Coordinates.Length > 0 || trained?.Domain is not null)
            return [];
        var found = Array.ConvertAll(fields, Look);

        // An array beside plain columns may lie on a grid, and then so do they.
        int speaker = Array.FindIndex(found, table => table is { IsExport: true, IsSweep: true });
        if (speaker < 0 && found.Length > 0 && found.All(table => table is { IsExport: true }))
            speaker = Math.Max(0, Array.FindIndex(fields, source => source.IsPattern));
        return speaker < 0 ? [] : [.. fields[speaker].PerFile().Select(part => part.FirstFile)];
    }

    /// <summary>For a plain table with coordinates whose rows are taken as a line; otherwise null.</summary>
    public static string? Warning(Source[] fields, Domain domain)
    {
        if (domain.Grid?.Lengths is not [_] || fields is not [var first, ..] || Look(first) is not { Axes: > 1 })
            return null;
        return $"{Note.Warning}the rows of {first} are taken as evenly spaced points on a line. "
            + $"To use their coordinates, add --mesh {first.FirstFile}.";
    }

    private static Facts? Look(Source source)
    {
        bool isOnGrid = source.Axes?.Any(axis => axis is Axis.X or Axis.Y or Axis.Z) ?? false;
        if (isOnGrid || source is ColumnSource || source.Files.Count == 0 || !NodeTable.IsNamedBy(source.FirstFile))
            return null;
        using var table = NodeTable.Read(source.FirstFile);
        var coordinates = table.Variables.Where(variable => table.Coordinates.Contains(variable.Name)).ToList();

        // A slice may have left out some rows.
        return coordinates is [var first, ..] && source.PerFile()[0].ReadShape().Contains(first.Shape[0])
            ? new(table.IsExport, table.IsSweep, coordinates.Count)
            : null;
    }

    private sealed record Facts(bool IsExport, bool IsSweep, int Axes);
}
