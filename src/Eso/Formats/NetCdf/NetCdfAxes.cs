namespace Eso.Formats.NetCdf;

/// <summary>What each dimension runs over, in the words of @AXES, by the CF conventions or else by its name.</summary>
internal sealed class NetCdfAxes
{
    public const string Time = "time", X = "x", Y = "y", Z = "z";

    private static readonly Dictionary<string, string> ByName = Table(
        (Time, "time t times nt ntime timestep time_step timesteps valid_time ocean_time time_counter"),
        (X, "x nx xc lon longitude rlon west_east"),
        (Y, "y ny yc lat latitude rlat south_north"),
        (Z, "z nz zc lev level levels plev depth height altitude bottom_top"),
        ("sample", "sample samples run runs case cases member realization ensemble batch trajectory"),
        ("node", "node nodes nnodes point points npoints vertex vertices cell cells ncells"),
        ("channel", "channel channels component components comp"));

    private static readonly Dictionary<string, string> ByAxis = Table((Time, "t"), (X, "x"), (Y, "y"), (Z, "z"));

    private static readonly Dictionary<string, string> ByStandardName = Table(
        (Time, "time"),
        (X, "longitude grid_longitude projection_x_coordinate"),
        (Y, "latitude grid_latitude projection_y_coordinate"),
        (Z, "depth height altitude model_level_number"),
        ("sample", "realization"));

    private static readonly Dictionary<string, string> ByUnits = Table(
        (X, "degrees_east degree_east degrees_e degree_e degreese degreee"),
        (Y, "degrees_north degree_north degrees_n degree_n degreesn degreen"));

    private readonly Dictionary<string, (string? Axis, NetCdfVariable? Coordinate)> dimensions = [];

    public NetCdfAxes(NetCdfContents contents)
    {
        var lines = contents.Variables.Values.Where(variable => variable is { Dimensions.Length: 1, IsText: false });
        var along = lines.ToLookup(variable => variable.Dimensions[0]);
        foreach (string name in contents.Dimensions.Keys)
        {
            // With no coordinate variable, time(nt) or x(i) may stand for one, but not x(n) beside y(n).
            var coordinate = along[name].FirstOrDefault(variable => variable.IsCoordinate);
            string? axis = (coordinate is null ? null : Declared(coordinate)) ?? ByName.GetValueOrDefault(Last(name));
            if (coordinate is null && along[name].Where(other => Marked(other) is not null).ToList() is [var only])
            {
                axis ??= Marked(only);
                coordinate = axis == Marked(only) ? only : null;
            }
            dimensions[name] = (axis, coordinate);
        }
    }

    /// <summary>The axis whose positions a variable holds, where it cannot be taken for a field.</summary>
    public static string? Marked(NetCdfVariable variable) => Last(variable.Name).ToLowerInvariant() switch
    {
        _ when Word(variable, "axis", ByAxis) is { } axis => axis,
        (Time or X or Y or Z) and var name => name,
        _ => (Word(variable, "standard_name", ByStandardName) ?? Word(variable, "units", ByUnits)) switch
        {
            (Time or X or Y) and var axis => axis,
            _ => null,
        },
    };

    public string? Of(string dimension) => dimensions.GetValueOrDefault(dimension).Axis;

    /// <summary>Null unless each of its axes is known, and differs from the others.</summary>
    public string[]? Of(NetCdfVariable variable)
    {
        string[] axes = [.. variable.Dimensions.Select(Of).OfType<string>().Distinct()];
        return axes.Length > 0 && axes.Length == variable.Dimensions.Length ? axes : null;
    }

    /// <summary>The positions along each dimension that runs over this axis.</summary>
    public List<NetCdfVariable> Coordinates(string axis) =>
        [.. dimensions.Values.Where(one => one.Axis == axis).Select(one => one.Coordinate).OfType<NetCdfVariable>()];

    private static string? Declared(NetCdfVariable coordinate)
    {
        string? axis = Word(coordinate, "axis", ByAxis)
            ?? Word(coordinate, "standard_name", ByStandardName)
            ?? Word(coordinate, "units", ByUnits);
        if (axis is not null)
            return axis;
        if (coordinate.Attribute("units")?.Text?.Contains(" since ", StringComparison.OrdinalIgnoreCase) == true)
            return Time;
        return coordinate.Attribute("positive")?.Text?.ToLowerInvariant() is "up" or "down" ? Z : null;
    }

    private static string? Word(NetCdfVariable variable, string attribute, Dictionary<string, string> table) =>
        table.GetValueOrDefault(variable.Attribute(attribute)?.Text?.Trim() ?? "");

    private static string Last(string name) => name[(name.LastIndexOf('/') + 1)..];

    private static Dictionary<string, string> Table(params (string Axis, string Words)[] rows) => rows
        .SelectMany(row => row.Words.Split(' ').Select(word => (word, row.Axis)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);
}
