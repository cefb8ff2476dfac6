using Eso.Data;

namespace Eso.Workflows;

/// <summary>What a prediction's file calls its arrays, before any suffix for the sample or the step.</summary>
internal static class OutputNames
{
    /// <summary>First that of all fields as one, whose field is null, and then each field's.</summary>
    /// <param name="stored">A name as the format will keep it, which may make two alike.</param>
    public static (string Name, Field? Field)[] Of(IReadOnlyList<Field> fields, Func<string, string> stored)
    {
        string[] names = SourceNames.Distinct(fields.Select(field => stored(field.Name)), Role.Target);
        var own = names.Zip(fields, (name, field) => (name, (Field?)field));
        return [(SourceNames.Prediction, null), .. own.Where(output => output.name != SourceNames.Prediction)];
    }
}
