using Eso.Data;
using Eso.Evaluation;
using Eso.Predictors;
using Eso.Settings;

namespace Eso.Models;

/// <summary>All that it takes to go from a user's inputs to named fields, and to judge them. It is immutable.</summary>
/// <param name="Settings">The record of how it was made, with every default filled in.</param>
/// <param name="Schema">Its fields and domains, and how its sources were read.</param>
internal sealed record Model(RunSettings Settings, Schema Schema, IPredictor Predictor, Calibration Calibration)
{
    public IReadOnlyList<Field> Fields => Schema.Fields;

    /// <summary>Whether its overall error takes all fields as one, as the paper's does.</summary>
    public bool PoolsFields => Settings.PoolsFields();

    /// <summary>False where the user left the choice of predictor open, or chose the reduced one.</summary>
    public bool IsNetwork => Settings.IsOfNetwork();

    public bool Can(Abilities ability) => Predictor.Abilities.HasFlag(ability);
}
