using Eso.Settings;

namespace Eso.Data;

/// <summary>Cuts series into the stretches that a rollout is trained and tested on.</summary>
internal static class Rollouts
{
    /// <summary>Fills in the history, the horizon and the unroll, and for a single series the frames that are held out.</summary>
    /// <param name="testFrames">The length of the series that are tested on; null where the training series' end is held out.</param>
    public static RunSettings Settle(RunSettings given, SourceSet sources, int? testFrames)
    {
        int frames = sources.Frames, history = given.History ?? 1;
        CheckLength(sources, history, 1);
        int longest = testFrames - history ?? Math.Min(10, given.Test is > 0 and int held ? held : frames / 5);
        int horizon = given.Horizon ?? Math.Max(1, longest);
        int heldOut = testFrames is null ? given.Test ?? Math.Max(horizon, frames / 5) : 0, steps = frames - heldOut - history;
        int unroll = given.Unroll ?? (given.Feedback == true ? Math.Clamp(steps, 1, 4) : 1);
        if (steps < unroll || (heldOut > 0 && heldOut < horizon))
        {
            throw new InputException(
                $"{sources.NameOf(Role.Series)} has {frames} frames: too few for a history of {history} and {unroll} training step(s)"
                + (heldOut > 0 ? $", with the last {heldOut} held out for a horizon of {horizon}. Change --test, or lower" : ". Lower")
                + " --history, --horizon or --unroll.");
        }
        return given with { History = history, Horizon = horizon, Unroll = unroll, Test = testFrames is null ? heldOut : given.Test };
    }

    public static void CheckLength(SourceSet sources, int history, int horizon)
    {
        if (sources.Frames < (long)history + horizon)
        {
            throw new InputException(
                $"{sources.NameOf(Role.Series)} has {sources.Frames} frame(s), and needs {history} of history"
                + (horizon > 0 ? $" and {horizon} more to compare with. Lower --horizon or --history, or" : ". Give more, or")
                + " check which axis is time.");
        }
    }

    public static void CheckForcing(SourceSet sources, int history, int horizon)
    {
        foreach (var input in sources.Forcing.Where(input => input.Layout.Frames < history + horizon - 1))
        {
            throw new InputException(
                $"{input.Source} varies in time and has {input.Layout.Frames} frame(s), but {horizon} step(s) after a history of {history} "
                + $"need {history + horizon - 1}. Give more frames, or lower --horizon.");
        }
    }

    /// <summary>
    /// Stretches that cover every step within the first <paramref name="frames"/> frames once, and the last few perhaps twice.
    /// </summary>
    public static Dataset ForTraining(Dataset series, RunSettings settings, int frames)
    {
        var (history, unroll) = (settings.History!.Value, settings.Unroll!.Value);
        int last = frames - history - unroll;
        int[] starts = [.. Enumerable.Range(0, (last + unroll - 1) / unroll + 1).Select(i => Math.Min(i * unroll, last))];
        var windows = from sample in Enumerable.Range(0, series.Count) from start in starts select (sample, start);
        return series.Windows([.. windows], history, unroll);
    }

    /// <summary>Every rollout of a single series whose predicted frames are all held out.</summary>
    public static Dataset HeldOutEnd(Dataset series, RunSettings settings, int frames)
    {
        var (history, horizon, heldOut) = (settings.History!.Value, settings.Horizon!.Value, settings.Test!.Value);
        var starts = Enumerable.Range(frames - heldOut - history, Math.Max(0, heldOut - horizon + 1));
        return series.Windows([.. starts.Select(start => (0, start))], history, horizon);
    }
}
