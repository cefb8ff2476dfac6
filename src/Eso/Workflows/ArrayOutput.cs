using Eso.Data;
using Eso.Formats;
using Eso.Models;

namespace Eso.Workflows;

/// <summary>Writes predictions as arrays: all fields as one, and each under its name if the format can.</summary>
internal static class ArrayOutput
{
    /// <summary>Refuses a format that cannot hold the result.</summary>
    public static void Check(string path, SampleStore samples) =>
        ArrayWriter.CheckFormat(path, Predictions.FormOneArray(samples) ? 1 : samples.Count);

    /// <summary>Returns the shape of the array of all fields, if there is just one.</summary>
    public static int[]? Write(string path, Predictions predictions)
    {
        bool oneArray = Predictions.FormOneArray(predictions.Samples);
        var samples = Enumerable.Range(0, predictions.Samples.Count);
        // Numbers form one array, whatever the meshes are.
        bool IsWhole(Field? field) => oneArray || field?.Location == Location.Run;
        IEnumerable<(string Suffix, Predictions Part)> Parts(Field? field) => IsWhole(field)
            ? [("", predictions)]
            : samples.Select(sample => ($"_{sample}", predictions.OfSample(sample)));
        var named = OutputNames.Of(predictions.Samples.Fields, name => ArrayWriter.StoredName(path, name));
        NamedArray[] arrays =
        [
            .. from output in ArrayWriter.HoldsSeveral(path) ? named : named[..1]
               from part in Parts(output.Field)
               select new NamedArray(output.Name + part.Suffix, part.Part.ArrayOf(output.Field), StoredType.Float64),
        ];
        ArrayWriter.Write(path, arrays);
        return oneArray ? arrays[0].Array.Shape : null;
    }
}
