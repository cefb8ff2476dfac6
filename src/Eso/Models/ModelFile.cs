using System.Text.Json;
using Eso.Data;
using Eso.Formats;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A model as one safetensors file, laid out as docs/model-file.md says.</summary>
internal static class ModelFile
{
    public const int FormatVersion = 1;

    public static void Save(Model model, string path) => Pack(model).Save(path);

    public static SafeTensors Pack(Model model)
    {
        var file = new SafeTensors();
        file.Metadata["format"] = "eso";
        file.Metadata["format_version"] = $"{FormatVersion}";
        file.Metadata["settings"] = SettingsJson.Text(WithoutFolders(model.Settings));
        file.Metadata["sources"] = SettingsJson.Text(json => WriteReadings(json, model.Schema.Readings));
        foreach (var parameter in model.Network.Parameters.All)
            file.Add(parameter.Name, parameter.Shape, parameter.In(model.Weights).ToArray());
        Add(file, "input", model.Normalisers.Inputs);
        Add(file, "history", model.Normalisers.History);
        Add(file, "target", model.Normalisers.Outputs);
        int[] ranges = [model.InputRange!.Low.Length / InputRange.Statistics.Length, InputRange.Statistics.Length];
        file.Add("trust.low", ranges, model.InputRange.Low);
        file.Add("trust.high", ranges, model.InputRange.High);
        file.Add("trust.errors", [model.HeldOutErrors.Length], model.HeldOutErrors);
        file.Metadata["domain"] = model.Space is null ? "mesh-per-sample" : model.Space.Domain.Grid is null ? "mesh" : "grid";
        file.Metadata["dimensions"] = $"{model.Schema.Dimensions}";
        if (model.Space is not null)
            SpaceFile.Add(file, "domain", model.Space);
        if (model.TargetSpace is not null)
            SpaceFile.Add(file, "target_domain", model.TargetSpace);
        return file;
    }

    public static Model Load(string path) => Load(path, (_, model) => model);

    /// <param name="finish">Reads what else the file holds.</param>
    public static T Load<T>(string path, Func<SafeTensors, Model, T> finish)
    {
        var file = SafeTensors.Load(path);
        if (file.Metadata.GetValueOrDefault("format") != "eso"
            || !int.TryParse(file.Metadata.GetValueOrDefault("format_version"), out int version))
        {
            throw new InputException($"{path} is a safetensors file, but not an eso model. Give a file that `eso train` wrote.");
        }
        if (version > FormatVersion)
        {
            throw new InputException(
                $"{path} has format version {version}, and this eso reads up to version {FormatVersion}. Install a newer eso.");
        }

        // A missing tensor is named before the checksum is blamed, and a bad checksum explains any other fault.
        T result;
        try
        {
            result = finish(file, Read(file));
        }
        catch (Exception e) when (e is not InputException || !e.Message.Contains(path, StringComparison.Ordinal))
        {
            file.Verify();
            throw new InputException($"{path} is damaged: {e.Message} Restore it from a copy, or train again.", e);
        }
        file.Verify();
        return result;
    }

    /// <summary>The same run gives the same bytes from any folder, and a shared model does not tell where its data lay.</summary>
    public static RunSettings WithoutFolders(RunSettings settings) => Setting.All.Where(setting => setting.NamesFiles).Aggregate(
        settings, (result, setting) => setting.Of(settings) switch
        {
            string text => setting.With(result, [Source.WithoutFolder(text)]),
            string[] texts => setting.With(result, Array.ConvertAll(texts, Source.WithoutFolder)),
            _ => result,
        });

    private static Model Read(SafeTensors file)
    {
        using JsonDocument settingsJson = JsonDocument.Parse(file.Metadata["settings"]);
        using JsonDocument sourcesJson = JsonDocument.Parse(file.Metadata["sources"]);
        var settings = SettingsJson.Read(settingsJson.RootElement);
        var space = file.Metadata["domain"] is not "mesh-per-sample" and string kind
            ? SpaceFile.Read(file, "domain", kind, settings)
            : null;
        var target = settings.BridgeBlock is null ? null : SpaceFile.Read(file, "target_domain", "mesh", settings with { Positions = [] });
        int dimensions = int.Parse(file.Metadata["dimensions"], System.Globalization.CultureInfo.InvariantCulture);
        var schema = new Schema(space?.Domain, target?.Domain, ReadReadings(sourcesJson.RootElement), dimensions);
        var normalisers = new Normalisers(ReadNormaliser(file, "input"), ReadNormaliser(file, "history"), ReadNormaliser(file, "target"));
        var model = new Model(settings, schema, space, target, normalisers) { HeldOutErrors = file.Doubles("trust.errors") };
        int[] ranges = [schema.InputChannels + schema.Channels(Role.Series), InputRange.Statistics.Length];
        model.InputRange = new InputRange(file.Doubles("trust.low", ranges), file.Doubles("trust.high", ranges));
        foreach (var parameter in model.Network.Parameters.All)
            file.Floats(parameter.Name, parameter.Shape).CopyTo(parameter.In(model.Weights));
        return model;
    }

    private static void Add(SafeTensors file, string name, Normaliser normaliser)
    {
        file.Add($"{name}.mean", normaliser.Shape, normaliser.Mean);
        file.Add($"{name}.scale", normaliser.Shape, normaliser.Scale);
    }

    private static Normaliser ReadNormaliser(SafeTensors file, string name) =>
        new(file.Shape($"{name}.mean"), file.Doubles($"{name}.mean"), file.Doubles($"{name}.scale", file.Shape($"{name}.mean")));

    private static void WriteReadings(Utf8JsonWriter json, IEnumerable<Reading> readings)
    {
        json.WriteStartArray();
        foreach (var (role, layout) in readings)
        {
            json.WriteStartObject();
            json.WriteString("role", Setting.Kebab(role.ToString()));
            json.WriteString("axes", layout.AxesText);
            json.WriteBoolean("folds_time", layout.FoldsTime);
            json.WriteStartArray("shape");
            foreach (int length in layout.Shape)
                json.WriteNumberValue(length);
            json.WriteEndArray();
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private static Reading[] ReadReadings(JsonElement json) =>
    [
        .. json.EnumerateArray().Select(entry => new Reading(
            Enum.Parse<Role>(entry.GetProperty("role").ToString().Replace("-", "", StringComparison.Ordinal), ignoreCase: true),
            new Layout(
                ParseAxes(entry.GetProperty("axes").ToString()),
                [.. entry.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())])
            {
                FoldsTime = entry.GetProperty("folds_time").GetBoolean(),
            })),
    ];

    private static Axis[] ParseAxes(string text) =>
        [.. text.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(axis => Enum.Parse<Axis>(axis, ignoreCase: true))];
}
