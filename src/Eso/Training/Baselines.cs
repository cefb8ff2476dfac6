using Eso.Networks;
using Eso.Settings;

namespace Eso.Training;

/// <summary>The settings of the networks that ESO is compared with.</summary>
internal static class Baselines
{
    /// <summary>The given settings, with what the choice of network decides.</summary>
    public static RunSettings Prepare(RunSettings given) => given.Model switch
    {
        null or Architecture.Eso => given,
        Architecture.Hpm when given.Statistics is null or Statistics.None =>
            given with { Statistics = Statistics.None, ParLambda = given.ParLambda ?? 0 },
        Architecture.Hpm => throw new InputException("--statistics is for --model eso. Leave it out."),
        _ => throw new InputException("Choose --model eso or hpm."),
    };
}
