namespace Eso.Data.Sweeps;

/// <summary>From sources as the user gave them, to sources whose samples and parameters are rightly paired.</summary>
internal static class SourcePreparation
{
    /// <param name="maySplitTargets">Whether a table of results may become a target for each column.</param>
    public static SampleSources ForTraining(SampleSources given, bool maySplitTargets, Action<string> note)
    {
        var paired = Paired(given, null, note);
        return ParameterMatching.Declare(maySplitTargets ? TargetColumns.Split(paired, null) : paired);
    }

    public static SampleSources ForModel(SampleSources given, ModelNeeds model, Action<string> note)
    {
        var paired = TargetColumns.Split(Paired(given, model, note), model.Schema);
        return KnownShape.Supply(ParameterMatching.Match(paired, model, note), model.Schema, note);
    }

    private static SampleSources Paired(SampleSources given, ModelNeeds? model, Action<string> note) =>
        given.Sweep?.Open(given, model, note) ?? TablePairing.Check(given, note);
}
