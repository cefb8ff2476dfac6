using System.Numerics.Tensors;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>A regressor, with its coefficients [samples, modes] for each sample had that been left out.</summary>
internal sealed record Trial(Regressor Regressor, Dense LeftOut, double Error);

/// <summary>
/// Finds the regressors of one field. It changes one choice at a time, keeps what lowers the leave-one-out error,
/// and in the end averages the trials that help each other.
/// </summary>
/// <param name="scores">[samples, inputs].</param>
/// <param name="coefficients">[samples, modes].</param>
/// <param name="outside">For each sample, the squared length of what the basis does not span.</param>
internal sealed class FieldSearch(
    InputBlock[] blocks, Dense scores, Dense coefficients, double[] outside, Workers workers)
{
    /// <summary>No choice can lower an error that is the inputs' rounding.</summary>
    private const double Exact = 3e-7;

    /// <summary>Beyond these counts of samples, fewer choices are tried.</summary>
    private const int FewSamples = 320;

    private const int Rounds = 8;
    private const double ClearGain = 0.99;

    private readonly int[] groups = InputBlocks.Groups(blocks);
    private readonly double[] sizes = Sizes(coefficients, outside);

    /// <summary>Whether to give up the choices that are still to be tried, but for the plainest.</summary>
    public Func<bool> IsLate { get; init; } = () => false;

    private bool IsSmall => scores.Rows <= FewSamples;

    /// <summary>The chosen regressors, and each sample's coefficients and error had it been left out.</summary>
    public (Regressor[] Regressors, Dense LeftOut, double[] Errors) Run()
    {
        bool hasParameters = blocks.Any(block => block.Basis is null);
        bool mayIgnoreShape = hasParameters && blocks.Any(block => block.IsShape);
        var plain = new Choice(KernelShape.Matern5, Warps: false, SplitsSize: false, UsesShape: !mayIgnoreShape);
        Dictionary<Choice, Trial> trials = [];
        Choice Best() => trials.MinBy(trial => trial.Value.Error).Key;
        void Try(params Choice[] choices)
        {
            if ((trials.Count > 0 && trials[Best()].Error < Exact) || (trials.Count > 1 && IsLate()))
                return;
            Choice[] open = [.. choices.Distinct().Where(choice => !trials.ContainsKey(choice))];
            var found = new Trial[open.Length];
            workers.ForEach(open.Length, i => found[i] = TrialOf(open[i]));
            foreach (var (choice, trial) in open.Zip(found))
                trials[choice] = trial;
        }

        bool maySplit = Enumerable.Range(0, sizes.Length).All(i => coefficients.Row(i).ContainsAnyExcept(0));
        bool mayWarp = InputScaling.Fit(blocks, scores, warps: true, usesShape: true).Floors.Any(floor => floor > 0);
        Try(plain with { Shape = KernelShape.Linear });
        var split = plain with { SplitsSize = maySplit };
        Try(plain, split);
        Try(split with { Warps = mayWarp }, plain with { Warps = mayWarp });
        Try(Best() with { Shape = KernelShape.Gauss }, Best() with { Shape = KernelShape.Matern3 });
        var otherWay = Best() with { Shape = KernelShape.Gauss, SplitsSize = maySplit && !Best().SplitsSize };
        if (IsSmall)
            Try(Best() with { UsesShape = true }, otherWay);
        if (IsSmall && coefficients.Columns > 2 && Best().Shape != KernelShape.Linear)
            Try(Best() with { ByMode = true }, Best() with { ByMode = true, Shape = KernelShape.Matern5 });
        return Averaged([.. trials.Values]);
    }

    // What is zero everywhere is measured against a typical sample.
    private static double[] Sizes(Dense coefficients, double[] outside)
    {
        double Size(double rest, int i) => Math.Sqrt(rest + Dense.Dot(coefficients.Row(i), coefficients.Row(i)));
        double[] sizes = [.. outside.Select(Size)];
        double typical = sizes.Max() > 0 ? sizes.Average() : 1;
        return Array.ConvertAll(sizes, size => size > 0 ? size : typical);
    }

    // Modes 0, 1, 2, 3–4, 5–8, 9–16, and the rest.
    private static IEnumerable<(int First, int Count)> Octaves(int modes)
    {
        int[] ends = [0, .. ((int[])[1, 2, 3, 5, 9, 17]).Where(end => end < modes), modes];
        return ends.Zip(ends.Skip(1), (first, end) => (first, end - first));
    }

    private static double Distance(Dense a, Dense b, int row) =>
        TensorPrimitives.Distance<double>(a.Row(row), b.Row(row));

    private double[] Errors(Dense fitted) =>
        [.. outside.Select((rest, i) => double.Hypot(Distance(fitted, coefficients, i), Math.Sqrt(rest)) / sizes[i])];

    private double MeanError(Dense predicted) =>
        Errors(predicted).Average() is var error && double.IsFinite(error) ? error : double.MaxValue;

    private Trial TrialOf(Choice choice)
    {
        var scaling = InputScaling.Fit(blocks, scores, choice.Warps, choice.UsesShape);
        var (points, outputs) = (scaling.Apply(scores), Outputs(choice.SplitsSize));
        int modes = coefficients.Columns;
        List<(int First, int Count)> parts = choice.ByMode ? [.. Octaves(modes)] : [(0, modes)];
        if (choice.SplitsSize)
            parts.Add((modes, 1));

        var leftOut = new Dense(outputs.Rows, outputs.Columns);
        GaussianProcess Process((int First, int Count) part)
        {
            var (process, own) = Fit(choice.Shape, points, outputs.Window(0, outputs.Rows, part.First, part.Count));
            own.CopyTo(leftOut.Window(0, outputs.Rows, part.First, part.Count));
            return process;
        }
        var regressor = new Regressor(scaling, points, [.. parts.Select(Process)], choice.SplitsSize);
        var predicted = new Dense(outputs.Rows, modes);
        for (int i = 0; i < outputs.Rows; i++)
            Regressor.Coefficients(leftOut.Row(i), choice.SplitsSize).CopyTo(predicted.Row(i));
        return new Trial(regressor, predicted, MeanError(predicted));
    }

    private Dense Outputs(bool splitsSize)
    {
        if (!splitsSize)
            return coefficients;
        var outputs = new Dense(coefficients.Rows, coefficients.Columns + 1);
        for (int i = 0; i < outputs.Rows; i++)
        {
            Dense.AddScaled(outputs.Row(i)[..^1], 1 / sizes[i], coefficients.Row(i));
            outputs.Row(i)[^1] = Math.Log(sizes[i]);
        }
        return outputs;
    }

    // The likelihood gives the length scales. With few samples, leave-one-out then has the last word on the nugget.
    private (GaussianProcess Process, Dense LeftOut) Fit(KernelShape shape, Dense points, Dense outputs)
    {
        var start = new Kernel(shape, [.. groups.Select(_ => 0.1)], Trend: 0.1, Nugget: 1e-4);
        int[] shared = shape == KernelShape.Linear ? new int[groups.Length] : groups;
        var kernel = new Likelihood(points, outputs, shared).Best(start);
        double Residual((GaussianProcess, Dense LeftOut) fit) =>
            Enumerable.Range(0, outputs.Rows).Sum(i => Distance(fit.LeftOut, outputs, i));
        double[] factors = IsSmall ? [1, 0.05, 20] : [1];
        var kernels = factors.Select(factor => kernel with { Nugget = factor * kernel.Nugget });
        return kernels.Select(one => GaussianProcess.Fit(one, points, outputs)).MinBy(Residual);
    }

    // Forward selection with replacement (Caruana and others, 2004).
    private (Regressor[] Regressors, Dense LeftOut, double[] Errors) Averaged(Trial[] trials)
    {
        List<Trial> chosen = [trials.MinBy(trial => trial.Error)!];
        (Dense Mean, double Error, int Count) best = (chosen[0].LeftOut, chosen[0].Error, 1);
        var mean = best.Mean;
        while (chosen.Count < Rounds)
        {
            Dense With(Trial trial)
            {
                var next = new Dense(mean.Rows, mean.Columns);
                Dense.AddScaled(next.Values, chosen.Count / (chosen.Count + 1.0), mean.Values);
                Dense.AddScaled(next.Values, 1 / (chosen.Count + 1.0), trial.LeftOut.Values);
                return next;
            }
            var added = trials.MinBy(trial => MeanError(With(trial)))!;
            mean = With(added);
            chosen.Add(added);
            if (MeanError(mean) < ClearGain * best.Error)
                best = (mean, MeanError(mean), chosen.Count);
        }
        var shares = chosen.Take(best.Count).CountBy(trial => trial.Regressor);
        var weighted = shares.Select(share => share.Key with { Weight = (double)share.Value / best.Count });
        return ([.. weighted], best.Mean, Errors(best.Mean));
    }

    /// <param name="ByMode">Whether each octave of modes has a kernel of its own.</param>
    private readonly record struct Choice(
        KernelShape Shape, bool Warps, bool SplitsSize, bool UsesShape, bool ByMode = false);
}
