using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

/// <summary>A run's checkpoint file: starts or resumes the run, and keeps its state safe.</summary>
/// <param name="data">What the samples were read from.</param>
internal sealed class Checkpoints(string path, TimeSpan interval, FileRecord[] data, Action<string> note)
{
    public static readonly TimeSpan UsualInterval = TimeSpan.FromSeconds(30);

    private string[] given = [];
    private bool failing;

    public string Path => path;

    /// <summary>False for the ranks that only read.</summary>
    public bool Owned { get; init; } = true;

    public TimeSpan Interval => interval;

    /// <summary>The state of the file; null while this run has none.</summary>
    public Snapshot? Last { get; private set; }

    /// <summary>A new model. Another run's checkpoint is moved aside, not overwritten.</summary>
    public Model Start(Split split)
    {
        var model = Trainer.Prepare(split, note);
        given = NamesIn(split.Settings);
        if (Owned && File.Exists(path))
        {
            string aside = Enumerable.Range(1, int.MaxValue).Select(n => $"{path}.{n}").First(name => !System.IO.Path.Exists(name));
            File.Move(path, aside);
            note($"warning: an unfinished run left {path}, which is now {aside}. To finish that run, rename it back and add --resume.");
        }
        return model;
    }

    /// <summary>The checkpoint's model, or a new one if the run never got as far as a checkpoint.</summary>
    public Model Resume(Split split)
    {
        if (!File.Exists(path))
        {
            note($"There is no {path} to resume from, so training starts from the beginning.");
            return Start(split);
        }
        var saved = CheckpointFile.Load(path);
        Check(saved, split.Settings);
        (given, Last) = (saved.Given, saved.Snapshot);
        note($"Resuming from {path}, in epoch {Last.Progress.Epoch}, with {(int)(100 * Last.Progress.Fraction)}% done.");

        // The file names its sources without their folders.
        var settings = Setting.All.Where(setting => setting.NamesFiles && setting.Of(saved.Model.Settings) is not null).Aggregate(
            saved.Model.Settings, (result, setting) => setting.With(result, setting.Of(split.Settings) switch
            {
                string text => [text],
                var texts => (string[])texts!,
            }));
        var model = new Model(settings, split.Schema, saved.Model.Space, saved.Model.TargetSpace, saved.Model.Normalisers)
        {
            InputRange = saved.Model.InputRange,
        };
        saved.Model.Weights.CopyTo(model.Weights, 0);
        return model;
    }

    /// <summary>A failure to write leaves the earlier checkpoint whole, and is no reason to give up the run.</summary>
    public void Keep(Model model, Snapshot snapshot)
    {
        try
        {
            CheckpointFile.Save(new Checkpoint(model, snapshot, given, data), path);
            (Last, failing) = (snapshot, false);
        }
        catch (Exception e) when (e is IOException or InputException)
        {
            if (!failing)
                note($"warning: no new checkpoint was saved. {e.Message}");
            failing = true;
        }
    }

    private static string[] NamesIn(RunSettings settings) => [.. Decisive(settings).Keys];

    // Where a run goes on is no part of it.
    private static Dictionary<string, string> Decisive(RunSettings settings) =>
        Fingerprint.Of(settings).Where(entry => entry.Key is not ("threads" or "backend" or "device" or "out")).ToDictionary();

    // Defaults come from the checkpoint, since another machine or version might choose others.
    private void Check(Checkpoint saved, RunSettings settings)
    {
        var now = Decisive(settings);
        var before = Decisive(saved.Model.Settings).Where(entry => saved.Given.Contains(entry.Key) || now.ContainsKey(entry.Key));
        string[] changes = [.. Fingerprint.Changes(saved.Data, data), .. Fingerprint.Changes(before.ToDictionary(), now)];
        if (changes.Length > 0)
        {
            throw new InputException(
                $"{path} belongs to another run: {string.Join("; ", changes)}. Undo that, or leave out --resume to start again.");
        }
    }
}
