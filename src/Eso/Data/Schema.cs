namespace Eso.Data;

/// <summary>What a source is for. Inputs, coordinates and parameters are stacked in this order.</summary>
internal enum Role
{
    Input,
    Coords,
    Param,
    Series,
    Target,
    ParField,
}

internal sealed record Reading(Role Role, Layout Layout);

/// <summary>What a model remembers of its training data: the domains, and how each source was read.</summary>
/// <param name="Domain">Null where each sample has a mesh of its own.</param>
/// <param name="TargetDomain">Null unless the targets lie on another mesh.</param>
/// <param name="Dimensions">How many coordinates of the samples' own meshes follow the other inputs.</param>
internal sealed record Schema(Domain? Domain, Domain? TargetDomain, IReadOnlyList<Reading> Readings, int Dimensions = 0)
{
    public bool IsRollout => Channels(Role.Series) > 0;

    public Role OutputRole => IsRollout ? Role.Series : Role.Target;

    public Layout Output => Readings.First(reading => reading.Role == OutputRole).Layout;

    public int InputChannels => Channels(Role.Input) + Channels(Role.Coords) + Channels(Role.Param) + Dimensions;

    public int Channels(Role role) => Readings.Where(reading => reading.Role == role).Sum(reading => reading.Layout.Channels);
}
