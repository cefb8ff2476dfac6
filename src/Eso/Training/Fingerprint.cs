using System.Globalization;
using System.IO.Hashing;
using Eso.Formats;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

internal sealed record FileRecord(string Name, string Hash);

/// <summary>What decides a run's result, in a form to store and compare.</summary>
internal static class Fingerprint
{
    /// <summary>Filled settings as text. Folders do not count, and the machine counts only in a run against the clock.</summary>
    public static Dictionary<string, string> Of(RunSettings settings)
    {
        static string Text(object value) => value is Array list
            ? string.Join(' ', list.Cast<object>().Select(Text))
            : Convert.ToString(value, CultureInfo.InvariantCulture)!;
        var kept = ModelFile.WithoutFolders(settings) with { Libtorch = null };
        kept = kept.Minutes is null
            ? kept with { Threads = null, Backend = null, Device = null }
            : kept with { Threads = kept.Threads ?? Environment.ProcessorCount, Backend = kept.Backend ?? Backend.Cpu };
        return Setting.All.Where(setting => setting.Of(kept) is not null).ToDictionary(s => s.Name, s => Text(s.Of(kept)!));
    }

    public static FileRecord Of(string path) => InputFile.Guard(path, () =>
    {
        using var stream = File.OpenRead(path);
        var hash = new XxHash128();
        hash.Append(stream);
        return new FileRecord(Path.GetFileName(path), Convert.ToHexStringLower(hash.GetCurrentHash()));
    });

    public static IEnumerable<string> Changes(Dictionary<string, string> before, Dictionary<string, string> now) =>
        from name in before.Keys.Union(now.Keys)
        where before.GetValueOrDefault(name) != now.GetValueOrDefault(name)
        select $"--{name} was {before.GetValueOrDefault(name, "not set")} and is now {now.GetValueOrDefault(name, "not set")}";

    public static IEnumerable<string> Changes(FileRecord[] before, FileRecord[] now) => before.Length != now.Length
        ? [$"the data were {before.Length} files and are now {now.Length}"]
        : before.Zip(now).Where(pair => pair.First.Hash != pair.Second.Hash).Select(pair => $"{pair.Second.Name} holds other data");
}
