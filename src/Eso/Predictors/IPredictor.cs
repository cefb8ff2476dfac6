using Eso.Data;
using Eso.Geometry;

namespace Eso.Predictors;

/// <summary>A map from inputs to fields, in physical units. It never changes, and need not be a network.</summary>
internal interface IPredictor
{
    /// <summary>How many numbers it has learnt.</summary>
    int Parameters { get; }

    Abilities Abilities { get; }

    /// <summary>Makes it ready to predict many times.</summary>
    IInference Open(Machine machine);

    /// <summary>The adjacent nodes by which roughness and sensitivity are measured; null if it knows none.</summary>
    /// <param name="ofTargets">Whether to give the targets' nodes of a sample whose inputs lie on this domain.</param>
    Neighbours? NeighboursOn(Domain domain, bool ofTargets) => domain.Grid?.NextNodes();
}

/// <summary>A predictor with its buffers and threads. One caller at a time.</summary>
internal interface IInference : IDisposable
{
    /// <summary>Does ahead, in parallel, whatever each new domain needs.</summary>
    void Prepare(SampleStore samples)
    {
    }

    /// <summary>For each sample in order, [steps, nodes, channels].</summary>
    IEnumerable<double[]> Predict(SampleStore samples);

    /// <summary>Carries the slopes by one sample's prediction back to what the sample was given.</summary>
    InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes);
}

/// <summary>Derivatives by a sample's inputs and by a rollout's given frames, each [frames, nodes, channels].</summary>
internal sealed record InputSlopes(double[] Inputs, double[] History);

/// <summary>What a predictor can do beyond what it was trained on.</summary>
[Flags]
internal enum Abilities
{
    None = 0,

    /// <summary>It holds no values for single nodes, so samples of another grid can be resampled for it.</summary>
    Resampling = 1,

    /// <summary>It can run on another grid itself.</summary>
    OtherGrids = 2,

    /// <summary>It can be asked for times between the training target's frames.</summary>
    OtherTimes = 4,

    /// <summary>Its derivative by the coordinates is whole.</summary>
    CoordinateSlopes = 8,
}
