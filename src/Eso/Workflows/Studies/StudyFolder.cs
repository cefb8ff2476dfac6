using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Eso.Formats;
using Eso.Storage;

namespace Eso.Workflows.Studies;

/// <summary>
/// A study's files. A run is finished once its record is there; tables and plots are made afresh from the records.
/// </summary>
internal sealed class StudyFolder(string location)
{
    private const int MostChanges = 8;

    public string Location => location;

    public string Page => In("report.html");

    public string Plot => In("errors.svg");

    public string Runs => In("runs.csv");

    public string Summary => In("summary.csv");

    public string Deciles => In("deciles.csv");

    public string Markdown => In("summary.md");

    private string Identity => In("study.json");

    private string[] Outputs => [Page, Plot, Runs, Summary, Deciles, Markdown];

    public string Model(string row, int seed) => In("runs", $"{row}-seed{seed}.eso");

    public void CheckWritable(string[] inputs)
    {
        if (string.IsNullOrWhiteSpace(location))
            throw new InputException("--out is empty. Name a folder.");
        foreach (string path in Outputs.Append(Identity))
            AtomicFile.CheckWritable(path, inputs);
        if (!File.Exists(Identity) && Outputs.Append(In("runs")).FirstOrDefault(Path.Exists) is { } foreign)
        {
            throw new InputException(
                $"{location} holds no study, and {foreign} is in the way of one. Choose another --out.");
        }
    }

    /// <summary>
    /// Refuses a folder whose runs belong to another study. One without a finished run is taken over.
    /// </summary>
    public void Claim(StudyRecord now)
    {
        bool hasRuns = Directory.Exists(In("runs")) && Directory.EnumerateFiles(In("runs"), "*.json").Any();
        var before = Read(Identity, RecordJson.Default.StudyRecord, "Restore it, or choose another --out.");
        if (before is null || !hasRuns)
        {
            AtomicFile.Write(Identity, JsonSerializer.Serialize(now, RecordJson.Default.StudyRecord));
            return;
        }
        if (before.Study != now.Study)
        {
            throw new InputException(
                $"{location} holds the {before.Study} study. Choose another --out for the {now.Study} study.");
        }
        var dataChanges = Fingerprint.Changes(before.Data, now.Data);
        var settingChanges = Fingerprint.Changes(before.Settings, now.Settings);
        RefuseAny(dataChanges.Concat(settingChanges));
    }

    /// <summary>Null for a run that is still to do.</summary>
    public RunRecord? Find(string row, int seed, Dictionary<string, string> settings)
    {
        var run = Read(Record(row, seed), RecordJson.Default.RunRecord, "Delete it, and that run is done again.");
        if (run is not null)
            RefuseAny(Fingerprint.Changes(run.Settings, settings).Select(change => $"for the row {row}, {change}"));
        return run;
    }

    public void Add(RunRecord run) =>
        AtomicFile.Write(Record(run.Row, run.Seed), JsonSerializer.Serialize(run, RecordJson.Default.RunRecord));

    private static T? Read<T>(string path, JsonTypeInfo<T> type, string remedy)
        where T : class
    {
        try
        {
            if (!File.Exists(path))
                return null;
            return JsonSerializer.Deserialize(File.ReadAllBytes(path), type) ?? throw new JsonException();
        }
        catch (JsonException e)
        {
            throw new InputException($"{path} is damaged, or is not a study's record. {remedy}", e);
        }
    }

    private void RefuseAny(IEnumerable<string> changes)
    {
        if (changes.Any())
        {
            string listed = string.Join("; ", changes.Take(MostChanges));
            throw new InputException(
                $"{location} holds runs that cannot be mixed with these: {listed}. "
                + "Undo the change, or choose another --out.");
        }
    }

    private string Record(string row, int seed) => Path.ChangeExtension(Model(row, seed), "json");

    private string In(params string[] names) => Path.Combine([location, .. names]);
}
