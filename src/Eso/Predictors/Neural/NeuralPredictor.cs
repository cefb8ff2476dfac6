using System.Collections.Immutable;
using Eso.Data;
using Eso.Geometry;

namespace Eso.Predictors.Neural;

/// <summary>A neural operator with its weights.</summary>
internal sealed record NeuralPredictor(NeuralOperator Operator, ImmutableArray<float> Weights) : IPredictor
{
    public int Parameters => Weights.Length;

    public Abilities Abilities
    {
        get
        {
            var options = Operator.Options;
            bool queriesTime = options is { Time: TimeForm.Query, NormaliseTarget: not Normalisation.Entry };
            // A geometry gate hides part of what the coordinates do.
            return When(!options.IsTiedToNodes, Abilities.Resampling)
                | When(options.Domain.Patch == 1, Abilities.OtherGrids)
                | When(queriesTime, Abilities.OtherTimes)
                | When(!options.GeometryGate, Abilities.CoordinateSlopes);
        }
    }

    public IInference Open(Machine machine) => new NeuralInference(this, machine);

    public Neighbours NeighboursOn(Domain domain, bool ofTargets)
    {
        if (ofTargets && Operator.TargetDomain is { } target)
            return target.SensitivityNeighbours;
        // On another grid the neighbours need no basis.
        if (domain.Grid is { } grid && grid != Operator.Schema.Domain!.Grid)
            return (grid with { Periodic = Operator.Options.Domain.Periodic }).NextNodes();
        return Operator.On(domain).SensitivityNeighbours;
    }

    private static Abilities When(bool condition, Abilities ability) => condition ? ability : Abilities.None;
}
