using System.Text.Json.Serialization;
using Eso.Storage;

namespace Eso.Workflows.Studies;

/// <summary>What one training of one row gave.</summary>
/// <param name="Settings">See <see cref="Fingerprint.Of(Eso.Settings.RunSettings)"/>.</param>
/// <param name="Errors">The test error by stride, where it is finite; none for a run that diverged.</param>
/// <param name="Deciles">The test error by sensitivity, on the training domain.</param>
internal sealed record RunRecord(
    string Row, int Seed, int Weights, double Seconds, double Epochs, Dictionary<int, double> Errors, double[]? Deciles,
    Dictionary<string, string> Settings)
{
    [JsonIgnore]
    public bool Diverged => Errors.Count == 0;

    public double? ErrorAt(int stride) => Errors.TryGetValue(stride, out double error) ? error : null;
}

/// <summary>What all runs in a folder have in common.</summary>
/// <param name="Data">The files in the order of their use.</param>
internal sealed record StudyRecord(string Study, Dictionary<string, string> Settings, FileRecord[] Data);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RunRecord))]
[JsonSerializable(typeof(StudyRecord))]
internal sealed partial class RecordJson : JsonSerializerContext;
