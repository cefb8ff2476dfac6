using System.IO.Hashing;
using System.Runtime.InteropServices;
using Eso.Data;
using Eso.Formats;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Storage;

internal sealed record FileRecord(string Name, string Hash);

/// <summary>What decides a run's result, in a form to store and compare.</summary>
internal static class Fingerprint
{
    /// <summary>Settings as text. Folders do not count, and the machine only in a run against the clock.</summary>
    public static Dictionary<string, string> Of(RunSettings settings)
    {
        var kept = settings.WithoutFolders() with { Libtorch = null };
        kept = kept.Minutes is null
            ? kept with { Threads = null, Backend = null, Device = null }
            : kept with { Threads = kept.Threads ?? Environment.ProcessorCount, Backend = kept.Backend ?? Backend.Cpu };
        // The paper's recipe pools the fields whether or not it is told to.
        if (kept is { Recipe: Recipe.Paper, PoolFields: true })
            kept = kept with { PoolFields = null };
        return Setting.All.Where(setting => setting.Of(kept) is not null)
            .ToDictionary(setting => setting.Name, setting => string.Join(' ', setting.WordsIn(kept)!));
    }

    /// <summary>The files that were read. Some only point to others, and then the samples' values count too.</summary>
    public static FileRecord[] Of(string[] files, Partition partition)
    {
        FileRecord[] records = Array.ConvertAll(files, Of);
        if (!files.Any(file => Path.GetExtension(file).ToLowerInvariant() is ".foam" or ".vtm" or ".series"))
            return records;
        var hash = new XxHash128();
        foreach (var samples in (SampleStore[])[partition.Train, partition.Validation, partition.Test])
        {
            foreach (var (sample, truth) in samples.Samples.Zip(samples.Truths))
                hash.Append(MemoryMarshal.AsBytes<double>([.. sample.Inputs.Read(sample.Domain.Nodes), .. truth]));
        }
        return [.. records, new FileRecord("a run's folder", Convert.ToHexStringLower(hash.GetCurrentHash()))];
    }

    public static FileRecord Of(string path) => InputFile.Guard(path, () =>
    {
        // An OpenFOAM case need not have its empty file.
        using var stream = File.Exists(path) ? File.OpenRead(path) : Stream.Null;
        var hash = new XxHash128();
        hash.Append(stream);
        return new FileRecord(Path.GetFileName(path), Convert.ToHexStringLower(hash.GetCurrentHash()));
    });

    public static IEnumerable<string> Changes(Dictionary<string, string> before, Dictionary<string, string> now) =>
        from name in before.Keys.Union(now.Keys)
        let old = before.GetValueOrDefault(name, "not set")
        let fresh = now.GetValueOrDefault(name, "not set")
        where old != fresh
        select $"--{name} was {old} and is now {fresh}";

    public static IEnumerable<string> Changes(FileRecord[] before, FileRecord[] now)
    {
        if (before.Length != now.Length)
            return [$"the data were {Wording.Counted(before.Length, "file")} and are now {now.Length}"];
        return now.Where((file, i) => file.Hash != before[i].Hash).Select(file => $"{file.Name} holds other data");
    }
}
