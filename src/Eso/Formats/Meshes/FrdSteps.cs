namespace Eso.Formats.Meshes;

/// <summary>The results of a CalculiX job, increment by increment or mode by mode.</summary>
internal sealed class FrdSteps
{
    private const string AskForIt = "Have the job write it once, for all nodes, in its last step";

    private readonly List<(Step Step, List<FrdResult> Results)> steps = [];
    private readonly HashSet<string> names = [];

    /// <summary>Takes the first line of a block of results, which tells its step.</summary>
    public void Enter(FrdLines lines)
    {
        var step = Step.Of(lines);
        if (steps.Count == 0 || steps[^1].Step != step)
            steps.Add((step, []));
    }

    public void Add(FrdResult result)
    {
        steps[^1].Results.Add(result);
        names.Add(result.Name);
    }

    /// <summary>The mesh with the results of the last step, and the way to the others.</summary>
    /// <param name="places">For each node's number, its place in the file.</param>
    public Dataset Describe(Dataset mesh, IReadOnlyDictionary<int, int> places)
    {
        if (steps.Count == 0)
            return mesh;
        int[] timed = StepsInTime();
        double[] times = Array.ConvertAll(timed, step => steps[step].Step.Value);
        Dataset AtTime(int time) => At(timed[time], mesh, places) with { Times = [times[time]] };
        return At(steps.Count - 1, mesh, places) with { Times = times, AtTime = times.Length > 1 ? AtTime : null };
    }

    /// <summary>The last step of each time. None if the steps are no course in time, as modes are not.</summary>
    private int[] StepsInTime()
    {
        double[] values = [.. steps.Select(one => one.Step.Value)];
        if (!steps.All(one => one.Step.IsInTime) || !values.SequenceEqual(values.Order()))
            return [];
        return [.. Enumerable.Range(0, values.Length).Where(i => i == values.Length - 1 || values[i] < values[i + 1])];
    }

    private Dataset At(int step, Dataset mesh, IReadOnlyDictionary<int, int> places)
    {
        bool isLast = step == steps.Count - 1;
        var data = new DataSection();
        List<SkippedEntry> leftOut = [];
        void Skip(string name, string reason) => leftOut.Add(new(name, reason)
        {
            Remedy = isLast ? AskForIt : "Have the job write it once, for all nodes, in every step",
        });
        var byName = steps[step].Results.ToLookup(result => result.Name);
        foreach (var named in byName)
        {
            var result = named.First();
            if (named.Count() > 1)
                Skip(result.Name, $"{(isLast ? "the last" : "this")} step has several of this name");
            else if (result.Misfit(places) is { } misfit)
                Skip(result.Name, misfit);
            else
                data.Arrays.Add(ArrayOf(result, places));
        }
        string absent = isLast ? "it was written at an earlier step, but not at the last" : "this step lacks it";
        foreach (string name in names.Where(name => !byName.Contains(name)))
            Skip(name, absent);
        string? only = data.Arrays is [var array] ? array.Name : null;
        return mesh with { PointData = data, LeftOut = leftOut, DefaultName = only };
    }

    private static DataArray ArrayOf(FrdResult result, IReadOnlyDictionary<int, int> places) =>
        new(result.Name, ElementType.Float64, places.Count, result.Order.Length, () => result.Arrange(places));

    /// <summary>What the blocks of one increment, or of one mode, have in common.</summary>
    private sealed record Step(int Number, double Value, bool IsInTime)
    {
        public static Step Of(FrdLines lines)
        {
            double value = lines.Number(lines.Field(12, 12));

            // The kinds are static, transient, frequency, load step, and one that the user names.
            int kind = lines.Integer(56, 2, blank: 0);
            return new(lines.Integer(58, 5, blank: 0), value, kind is 0 or 1 or 3 && double.IsFinite(value));
        }
    }
}
