namespace Eso.Data;

/// <summary>Gives the sources of one role names that differ.</summary>
internal static class SourceNames
{
    /// <summary>The array that holds all fields in a prediction's file. Only a lone field may share its name.</summary>
    public const string Prediction = "prediction";

    /// <summary>A repeated name gets a suffix: u, u_2, u_3. A source with no name takes its role's.</summary>
    public static string[] Distinct(IEnumerable<string> wanted, Role role)
    {
        string[] names = [.. wanted.Select(name => name.Length > 0 ? name : role.Flag())];
        HashSet<string> taken = role.IsPredicted() && names.Length > 1 ? [Prediction] : [];
        for (int i = 0; i < names.Length; i++)
        {
            string name = names[i];
            // A suffix must not take the name that a later source has of its own.
            for (int number = 2; taken.Contains(name) || (name != names[i] && names.Contains(name)); number++)
                name = $"{names[i]}_{number}";
            taken.Add(names[i] = name);
        }
        return names;
    }

    public static string[] Of(IEnumerable<Source> sources, Role role) =>
        Distinct(sources.Select(source => source.ReadName()), role);
}
