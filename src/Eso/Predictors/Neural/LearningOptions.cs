namespace Eso.Predictors.Neural;

internal enum Recipe
{
    Fast,
    Paper,
}

/// <summary>The terms of the loss beside the relative L2 error.</summary>
/// <param name="ParLambda">The weight of the physics-aware term.</param>
/// <param name="ParGamma">How much that term favours sensitive nodes.</param>
internal sealed record LossOptions(double ParLambda, double ParGamma)
{
    public double DerivativeWeight { get; init; }

    /// <summary>Whether the derivative term takes the prediction as zero on the border.</summary>
    public bool ZeroBorder { get; init; }

    /// <summary>Whether all fields count as one, as in the paper. Otherwise each has an equal share.</summary>
    public bool PoolFields { get; init; }

    /// <summary>Whether a rollout's later steps start from its own predictions.</summary>
    public bool Feedback { get; init; }

    /// <summary>With feedback, whether the gradient goes back through those predictions.</summary>
    public bool Backpropagates { get; init; }
}

/// <summary>How long to learn: for some passes over the samples, or else against the clock.</summary>
internal sealed record Budget(int? Epochs, double? Minutes);

/// <summary>How a network's weights are learnt.</summary>
/// <param name="Clip">The largest norm of a gradient; 0 for no clipping.</param>
internal sealed record LearningOptions(
    Recipe Recipe, Budget Budget, LossOptions Loss, int Batch, double Rate, double Clip, double WeightDecay, int Seed)
{
    public Schedule Schedule
    {
        get
        {
            double clip = Clip > 0 ? Clip : double.PositiveInfinity;
            return Recipe == Recipe.Paper
                ? new OneCycle(Rate, clip, WeightDecay)
                : new WarmThenLinear(Rate, clip, WeightDecay);
        }
    }
}
