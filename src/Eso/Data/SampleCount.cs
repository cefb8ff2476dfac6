using Eso.Data.Sweeps;

namespace Eso.Data;

/// <summary>Counts the samples, and refuses sources that may not hold the same runs.</summary>
internal static class SampleCount
{
    public static int Of(BoundSource[] sources, SampleDomains domains, RunList? runs)
    {
        static int CountOf(BoundSource source) => source.Layout.Length(Axis.Sample);
        var counted = sources.Where(source => source.Layout.Has(Axis.Sample) || source.Role.IsPredicted()).ToList();
        int count = domains.PerSample ? domains.Domains.Length : counted.Select(CountOf).FirstOrDefault(1);
        if (runs?.Table is var (table, rows))
            CheckRows(counted, count, table, rows);
        if (counted.Find(source => CountOf(source) != count) is not { } other)
            return count;
        string standard = domains.PerSample
            ? $"there are {count} meshes"
            : $"{counted[0].Source} has {count} ({counted[0].Layout})";
        throw new InputException(
            $"{other.Source} has {CountOf(other)} samples ({other.Layout}), but {standard}. "
            + "Give sources of the same runs, or name their axes. If some runs failed, give a table with --runs and "
            + "write {COLUMN} in the paths, which pairs them by name.");
    }

    private static void CheckRows(List<BoundSource> counted, int count, string table, int rows)
    {
        if (counted.Find(bound => !bound.Source.IsByRun && (bound.Layout.Has(Axis.Sample) || rows > 1)) is { } stray)
        {
            throw new InputException(
                $"{stray.Source} ({stray.Layout}) has not a sample for each row of {table}, so nothing says which run "
                + "is which. Give one for every row, or a file for each run, with {COLUMN} in its path.");
        }
        if (count != rows)
        {
            throw new InputException(
                $"{table} has {rows} runs, but the sources and meshes give {count}. "
                + "Write {COLUMN} in the paths, or name some of its columns.");
        }
    }
}
