namespace Eso.Formats.Meshes;

/// <summary>Makes one dataset of a file's numbered steps.</summary>
internal static class TimeSteps
{
    /// <summary>
    /// Steps are put in the order of their times, and equal times keep theirs. With none, the step is -1. A step whose
    /// time is missing was not finished.
    /// </summary>
    public static Dataset Join(double[] times, Func<int, Dataset> atStep)
    {
        int[] steps = [.. Enumerable.Range(0, times.Length).Where(i => double.IsFinite(times[i]))];
        steps = [.. steps.OrderBy(i => times[i])];
        var last = atStep(steps.LastOrDefault(-1));
        if (steps.Length < times.Length)
        {
            string reason = $"the time of {Wording.Counted(times.Length - steps.Length, "step")} is missing";
            last = last with { LeftOut = [.. last.LeftOut, new("steps", reason) { Remedy = "Let the solver finish" }] };
        }
        return last with
        {
            Times = Array.ConvertAll(steps, i => times[i]),
            AtTime = steps.Length > 1 ? time => atStep(steps[time]) with { Times = [times[steps[time]]] } : null,
        };
    }
}
