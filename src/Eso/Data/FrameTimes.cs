namespace Eso.Data;

/// <summary>What the times that files give for a series' frames say of it.</summary>
internal static class FrameTimes
{
    /// <summary>Steps that differ by less than this share are one step, rounded.</summary>
    private const double Alike = 0.02;

    private const int MostNamed = 4;

    /// <summary>The median step; null where no times are known.</summary>
    public static double? StepOf(SampleStore series)
    {
        double[] steps = [.. Steps(series).Order()];
        return steps is [] ? null : steps[steps.Length / 2];
    }

    /// <summary>Null where they tell nothing, as when a writer leaves all of them 0.</summary>
    public static double[]? Checked(double[]? times, Source source)
    {
        if (times is null || (times.Length > 1 && times.All(time => time == times[0])))
            return null;
        int back = Enumerable.Range(1, times.Length - 1).FirstOrDefault(i => times[i] < times[i - 1]);
        return back == 0 || times.SequenceEqual(times.OrderDescending()) ? times : throw new InputException(
            $"{source}: frame {back} is at time {times[back]:g6}, and follows one at {times[back - 1]:g6}. "
            + "Name the files in the order of their times, and narrow the pattern to one run.");
    }

    /// <summary>A rollout takes one step of one length, and is not told which.</summary>
    /// <param name="trained">The step in training, if these series are new.</param>
    public static void Warn(SampleStore series, double? trained, Action<string> note)
    {
        List<(double Step, int Count)> kinds = [];
        foreach (double step in Steps(series).Order())
        {
            if (kinds is [.., var last] && AreAlike(last.Step, step))
                kinds[^1] = (last.Step, last.Count + 1);
            else
                kinds.Add((step, 1));
        }
        string steps = kinds.Count > MostNamed
            ? $"{kinds[0].Step:g4} to {kinds[^1].Step:g4}"
            : Wording.Listed([.. kinds.Select(kind => $"{kind.Step:g4} ({Wording.Counted(kind.Count, "step")})")]);
        if (trained is double usual && kinds.Any(kind => !AreAlike(kind.Step, usual)))
        {
            note($"warning: the frames are {steps} apart in time, but the model steps by {usual:g4}. "
                + "Give frames that far apart.");
        }
        else if (trained is null && kinds.Count > 1)
        {
            note($"warning: the time steps are uneven: {steps}. The model takes them all for one step. "
                + "Slice out evenly spaced frames, or give each frame's step with --param, as [samples, times, 1].");
        }
    }

    private static bool AreAlike(double a, double b) => Math.Abs(a - b) <= Alike * Math.Abs(b);

    private static IEnumerable<double> Steps(SampleStore series) =>
        series.Samples.SelectMany(sample => (sample.Times ?? []).Zip(sample.Times?[1..] ?? [], (a, b) => b - a));
}
