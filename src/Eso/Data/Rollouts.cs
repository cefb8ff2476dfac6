namespace Eso.Data;

/// <summary>Cuts series into the stretches that a rollout is trained and tested on.</summary>
internal static class Rollouts
{
    private const int UsualHorizon = 10, FeedbackUnroll = 4;

    /// <summary>Fills in the history, the horizon and the unroll, and for a single series the test frames.</summary>
    /// <param name="testFrames">The length of the test series; null where the training series' end is held out.</param>
    public static PartitionOptions Settle(PartitionOptions given, SourceSet sources, int? testFrames)
    {
        int frames = sources.Frames;
        int history = given.History ?? 1;
        CheckLength(sources, history, 1);
        bool inTime = testFrames is null;
        int longest = testFrames - history ?? Math.Min(UsualHorizon, given.Test > 0 ? given.Test.Value : frames / 5);
        int horizon = given.Horizon ?? Math.Max(1, longest);
        int heldOut = inTime ? given.Test ?? Math.Max(horizon, frames / 5) : 0;
        int steps = frames - heldOut - history;
        int validated = inTime ? given.Validation : 0;
        int unroll = given.Unroll ?? (given.Feedback ? Math.Clamp(steps - validated, 1, FeedbackUnroll) : 1);
        if (steps < unroll || (heldOut > 0 && heldOut < horizon))
        {
            string rest = heldOut > 0
                ? $", with the last {heldOut} held out for a horizon of {horizon}. Change --test, or lower"
                : ". Lower";
            throw new InputException(
                $"{sources.NameOf(Role.Series)} has {Wording.Counted(frames, "frame")}: "
                + $"too few for a history of {history} and {Wording.Counted(unroll, "training step")}{rest} "
                + "--history, --horizon or --unroll.");
        }
        if (validated > 0 && (validated < horizon || validated > steps - unroll))
        {
            throw new InputException(
                $"{sources.NameOf(Role.Series)} is a single series, so --validation counts frames. It needs at least "
                + $"the horizon's {horizon}, and {steps - unroll} can be spared. Change --validation or --horizon.");
        }
        var settled = given with { History = history, Horizon = horizon, Unroll = unroll };
        return inTime ? settled with { Test = heldOut } : settled;
    }

    /// <summary>Refuses series, and inputs that vary in time, that are too short for a rollout.</summary>
    /// <param name="scored">Whether the series must hold the predicted frames too.</param>
    public static void Check(SourceSet sources, int history, int horizon, bool scored)
    {
        CheckLength(sources, history, scored ? horizon : 0);
        int needed = history + horizon - 1;
        if (sources.Forcing.FirstOrDefault(input => input.Layout.Frames < needed) is { } brief)
        {
            throw new InputException(
                $"{brief.Source} varies in time and has {Wording.Counted(brief.Layout.Frames, "frame")}, "
                + $"but a history of {history} and {Wording.Counted(horizon, "step")} need {needed}. "
                + "Give more frames, or lower --horizon.");
        }
    }

    /// <summary>Stretches that cover every step once, and the last few perhaps twice.</summary>
    /// <param name="frames">How many of each series' first frames to use; by default all.</param>
    public static SampleStore ForTraining(SampleStore series, PartitionOptions options, int? frames = null)
    {
        var (history, unroll) = (options.History!.Value, options.Unroll!.Value);
        var windows =
            from sample in Enumerable.Range(0, series.Count)
            let lastStart = (frames ?? series[sample].Targets.Frames) - history - unroll
            from stretch in Enumerable.Range(0, (lastStart + unroll - 1) / unroll + 1)
            select (sample, Math.Min(stretch * unroll, lastStart));
        return series.Windows(windows, history, unroll);
    }

    /// <summary>Every rollout of a single series whose predicted frames all lie from first up to end.</summary>
    public static SampleStore Within(SampleStore series, PartitionOptions options, int first, int end)
    {
        var (history, horizon) = (options.History!.Value, options.Horizon!.Value);
        int[] starts = [.. Enumerable.Range(first - history, Math.Max(0, end - first - horizon + 1))];
        var rollouts = series.Windows(starts.Select(start => (0, start)), history, horizon);
        Sample Named(Sample rollout, int start) => rollout with { Name = $"the rollout from frame {start}" };
        return rollouts with { Samples = [.. rollouts.Samples.Zip(starts, Named)] };
    }

    private static void CheckLength(SourceSet sources, int history, int horizon)
    {
        if (sources.Frames >= (long)history + horizon)
            return;
        string rest = horizon > 0
            ? $" and {horizon} more to compare with. Lower --horizon or --history, or"
            : ". Give more, or";
        throw new InputException(
            $"{sources.NameOf(Role.Series)} has {Wording.Counted(sources.Frames, "frame")}, "
            + $"and needs {history} of history{rest} check which axis is time.");
    }
}
