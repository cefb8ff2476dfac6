using Eso.Data;
using Eso.Geometry;
using Eso.Geometry.Algebra;
using Eso.Geometry.Morphing;

namespace Eso.Predictors.Reduced;

/// <summary>A field as a sum of modes, whose coefficients are the sum of some regressors'.</summary>
/// <param name="Basis">Of its values [frames, nodes, components]; of one number a run, of its components.</param>
internal sealed record ReducedField(SnapshotBasis Basis, Regressor[] Regressors)
{
    /// <summary>The modes sum to this power of the field. It is 1 unless the field is carried between meshes.</summary>
    public double Power { get; init; } = 1;

    /// <summary>The field, from its power.</summary>
    public double Root(double value) => Power == 1 ? value : Math.Pow(Math.Max(0, value), 1 / Power);

    /// <summary>The slope of <see cref="Root"/>, where it gives this value.</summary>
    public double RootSlope(double root) => Power == 1 ? 1 : root > 0 ? Math.Pow(root, 1 - Power) / Power : 0;

    public double[] At(double[] scores)
    {
        var coefficients = new double[Basis.Count];
        foreach (var regressor in Regressors)
            Dense.AddScaled(coefficients, 1, regressor.At(scores));
        return Basis.Expand(coefficients);
    }

    /// <summary>Adds the slopes by the scores, from those by its values.</summary>
    public void PullBack(double[] scores, double[] slopes, double[] byScores)
    {
        double[] byCoefficients = Basis.Project(slopes);
        foreach (var regressor in Regressors)
            regressor.PullBack(scores, byCoefficients, byScores);
    }
}

/// <summary>
/// Reduces what a sample is given to scores, and maps those to the coefficients of each field's basis, in float64.
/// In a rollout the fields are the changes from the last frame.
/// </summary>
/// <param name="Reference">Where each sample has a mesh of its own: the mesh that the bases lie on.</param>
internal sealed record ReducedPredictor(
    Schema Schema, ReferenceMesh? Reference, InputBlock[] Blocks, ReducedField[] Fields) : IPredictor
{
    public int Parameters => Fields.SelectMany(own => own.Regressors).SelectMany(regressor => regressor.Processes)
        .Sum(process => process.Weights.Rows * process.Weights.Columns);

    public Abilities Abilities => Abilities.Resampling | Abilities.CoordinateSlopes
        | (!Schema.IsRollout && Schema.Output.Frames > 1 ? Abilities.OtherTimes : Abilities.None);

    /// <summary>Of the inputs.</summary>
    public int Nodes => Reference?.Points ?? Schema.Domain!.Nodes;

    public int OutputNodes => Schema.TargetDomain?.Nodes ?? Nodes;

    /// <summary>Those of one pass: all of the target's, or one step of a rollout.</summary>
    public int Frames => Schema.IsRollout ? 1 : Schema.Output.Frames;

    public IInference Open(Machine machine) => new ReducedInference(this, machine);

    public Neighbours? NeighboursOn(Domain domain, bool ofTargets) =>
        NearestNodes.Of(ofTargets ? Schema.TargetDomain ?? domain : domain, Schema.Periodic);

    public double[] Scores(Given given) => [.. Blocks.SelectMany(block => block.Encode(given, Nodes))];

    /// <summary>One pass: [frames, nodes, channels].</summary>
    public double[] At(Given given)
    {
        double[] scores = Scores(given);
        int rows = Frames * OutputNodes, channels = Schema.OutputChannels;
        var values = new double[rows * channels];
        foreach (var (field, reduced) in Schema.Fields.Zip(Fields))
        {
            double[] own = reduced.At(scores);
            if (field.Location == Location.Run)
                own = [.. Enumerable.Repeat(own, rows).SelectMany(row => row)];
            field.Scatter(own, 1, values, channels);
        }
        return values;
    }

    /// <summary>The slopes by what one pass was given, from those by its values.</summary>
    public Given PullBack(Given given, double[] slopes)
    {
        double[] scores = Scores(given);
        var byScores = new double[scores.Length];
        foreach (var (field, reduced) in Schema.Fields.Zip(Fields))
        {
            double[] own = field.In(slopes, Schema.OutputChannels);
            double Total(int component) => own.Where((_, i) => i % field.Components == component).Sum();
            if (field.Location == Location.Run)
                own = [.. Enumerable.Range(0, field.Components).Select(Total)];
            reduced.PullBack(scores, own, byScores);
        }
        var byGiven = new Given(new double[given.Inputs.Length], new double[given.History.Length]);
        int next = 0;
        foreach (var block in Blocks)
            block.PullBack(byScores[next..(next += block.Scores)], Nodes, byGiven);
        return byGiven;
    }
}
