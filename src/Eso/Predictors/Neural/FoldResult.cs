namespace Eso.Predictors.Neural;

/// <summary>Whether a network's comparison with a rival was cut short, and why.</summary>
internal enum Standing
{
    Open,
    Hopeless,
    Leads,
}

/// <summary>What training without one fold's validation samples found.</summary>
/// <param name="End">Of the whole run, by then.</param>
/// <param name="Errors">[shares, fields]: on those samples, as the network's share of a blend goes from 0 to 1.</param>
internal sealed record FoldResult(TrainingProgress End, Standing Standing, double?[][] Errors);
