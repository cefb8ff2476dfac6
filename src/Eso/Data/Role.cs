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

internal static class Roles
{
    /// <summary>The role's option on the command line, without its dashes.</summary>
    public static string Flag(this Role role) => Wording.Kebab(role.ToString());

    public static bool IsPredicted(this Role role) => role is Role.Series or Role.Target;

    /// <summary>Whether it lies on the targets' mesh, where they have one of their own.</summary>
    public static bool LiesWithTargets(this Role role) => role is Role.Target or Role.ParField;
}
