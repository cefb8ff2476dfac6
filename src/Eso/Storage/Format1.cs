using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Storage;

/// <summary>Makes up for what files of format 1 lack. They have no names, and pool all fields.</summary>
internal static class Format1
{
    /// <summary>The names that the sources' texts give, in the order of the readings.</summary>
    public static string[] SourceNames(RunSettings settings)
    {
        IEnumerable<string> Of(Role role)
        {
            var texts = (Setting.Named(role.Flag()).WordsIn(settings) ?? []).Select(SourceText.Parse);
            return Data.SourceNames.Distinct(texts.Select(text => text.Name ?? text.Stem), role);
        }
        return [.. Enum.GetValues<Role>().SelectMany(Of)];
    }

    /// <summary>Pooled errors are a field's own only if it is the only one.</summary>
    public static double[][] FieldErrors(double[] errors, int fields) =>
        fields == 1 ? [errors] : [.. Enumerable.Repeat<double[]>([], fields)];

    /// <summary>An unfinished run must end with the loss that it began with.</summary>
    public static Model Unfinished(Model model) => model.Fields.Count > 1 && !model.PoolsFields
        ? model with { Settings = model.Settings with { PoolFields = true } }
        : model;
}
