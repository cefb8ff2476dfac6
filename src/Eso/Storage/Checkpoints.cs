using Eso.Fitting;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Storage;

/// <summary>A run's checkpoint file: starts or resumes the run, and keeps its state safe.</summary>
/// <param name="data">What the samples were read from.</param>
internal sealed class Checkpoints(string path, TimeSpan interval, FileRecord[] data, Action<string> note) : ICheckpoints
{
    public static readonly TimeSpan UsualInterval = TimeSpan.FromSeconds(30);

    private Model? model;
    private string[] given = [];
    private bool failing, verbatim;

    public string Path => path;

    /// <summary>False for the ranks that only read.</summary>
    public bool Owned { get; init; } = true;

    public TimeSpan Interval => interval;

    public Snapshot? Last { get; private set; }

    /// <summary>Null if the run never got as far as a checkpoint.</summary>
    public static Checkpoint? Find(string path) => File.Exists(path) ? CheckpointFile.Load(path) : null;

    /// <summary>The settings to resume with. A run of format 1 pooled its fields without being told to.</summary>
    public static RunSettings AsBegun(Checkpoint? saved, RunSettings given, Action<string> note)
    {
        if (saved is null || given.PoolFields is not null || given.PoolsFields())
            return given;
        if (saved.Model.Settings.PoolFields != true || saved.Given.Contains("pool-fields"))
            return given;
        note("warning: this run began with all fields pooled in one loss, and goes on so. "
            + "To give each field its own share, train without --resume.");
        return given with { PoolFields = true };
    }

    /// <summary>A new model. Another run's checkpoint is moved aside, not overwritten.</summary>
    public Model Start(Experiment experiment)
    {
        model = Fitter.Start(experiment, note);
        given = [.. Decisive(experiment.Settings).Keys];
        SetAside();
        return model;
    }

    public void SetAside()
    {
        if (Owned && File.Exists(path))
        {
            var names = Enumerable.Range(1, int.MaxValue).Select(n => $"{path}.{n}");
            string aside = names.First(name => !System.IO.Path.Exists(name));
            HeldFile.Move(path, aside, overwrite: false);
            note($"warning: an unfinished run left {path}, which is now {aside}. "
                + "To finish that run, rename it back and add --resume.");
        }
    }

    /// <summary>The checkpoint's model, or a new one if there is none.</summary>
    public Model Resume(Checkpoint? saved, Experiment experiment)
    {
        if (saved is null)
        {
            note($"There is no {path} to resume from, so training starts from the beginning.");
            return Start(experiment);
        }
        Check(saved, experiment.Settings);
        (given, Last, verbatim) = (saved.Given, saved.Snapshot, saved.IsVerbatim);
        var progress = Last.Progress;
        string part = Last.Folds is [] ? "" : $" of part {Last.Folds.Length + 1}";
        note($"Resuming from {path}, in epoch {progress.Epoch}, with {(int)(100 * progress.Fraction)}%{part} done.");

        // The file names its sources without their folders.
        var settings = saved.Model.Settings;
        foreach (var setting in Setting.All.Where(setting => setting.NamesFiles && setting.Of(settings) is not null))
            settings = setting.With(settings, setting.WordsIn(experiment.Settings)!);
        return model = saved.Model with { Settings = settings, Schema = experiment.Schema };
    }

    /// <summary>A failure to write leaves the earlier checkpoint whole, and is no reason to give up the run.</summary>
    public void Keep(NeuralPredictor predictor, Snapshot snapshot)
    {
        try
        {
            var checkpoint = new Checkpoint(model! with { Predictor = predictor }, snapshot, given, data);
            CheckpointFile.Save(checkpoint with { IsVerbatim = verbatim }, path);
            Last = snapshot;
            failing = false;
        }
        catch (Exception e) when (e is IOException or InputException)
        {
            if (!failing)
                note($"warning: no new checkpoint was saved. {e.Message}");
            failing = true;
        }
    }

    /// <summary>For a run whose model is written, and which has not failed if its checkpoint stays.</summary>
    public void Delete()
    {
        try
        {
            HeldFile.Delete(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            note($"warning: the model is saved, but {path} could not be deleted. Delete it yourself. {e.Message}");
        }
    }

    // Where a run goes on is no part of it.
    private static Dictionary<string, string> Decisive(RunSettings settings) => Fingerprint.Of(settings)
        .Where(entry => entry.Key is not ("threads" or "backend" or "device" or "out")).ToDictionary();

    // Defaults come from the checkpoint, since another machine or version might choose others.
    private void Check(Checkpoint saved, RunSettings settings)
    {
        var now = Decisive(settings);
        var before = Decisive(saved.Model.Settings)
            .Where(entry => saved.Given.Contains(entry.Key) || now.ContainsKey(entry.Key)).ToDictionary();
        string[] changes = [.. Fingerprint.Changes(saved.Data, data), .. Fingerprint.Changes(before, now)];
        if (changes.Length > 0)
        {
            throw new InputException(
                $"{path} belongs to another run: {string.Join("; ", changes)}. "
                + "Undo that, or leave out --resume to start again.");
        }
    }
}
