namespace Eso.Data.Sweeps;

/// <summary>What a trained model looks for among new sources.</summary>
/// <param name="Scored">Whether it needs the truth too.</param>
/// <param name="Set">Values that the user typed, as NAME=VALUE.</param>
internal sealed record ModelNeeds(Schema Schema, bool Scored, IReadOnlyList<string> Set)
{
    /// <summary>The names of the columns that it would take from a table of runs.</summary>
    public IEnumerable<string> Columns(Role role) => role switch
    {
        Role.Param => Schema.Parameters.Select(one => one.Parameter).Where(IsWanted).Select(one => one.Name),
        Role.Target when Scored => Schema.Fields.Where(field => field.Location == Location.Run).Select(f => f.Name),
        _ => [],
    };

    private bool IsWanted(RunParameter parameter) => !parameter.IsLabel
        && Set.All(text => Heading.IndexOf(text.Split('=')[0].Trim(), [parameter.Name], "--set") < 0);
}
