using System.Text.Json;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A model as one safetensors file, laid out as docs/model-file.md says.</summary>
internal static class ModelFile
{
    public const int FormatVersion = 1;

    public static void Save(Model model, string path)
    {
        var file = new SafeTensors();
        file.Metadata["format"] = "eso";
        file.Metadata["format_version"] = $"{FormatVersion}";
        file.Metadata["settings"] = SettingsJson.Text(json => SettingsJson.Write(json, model.Settings));
        file.Metadata["sources"] = SettingsJson.Text(json => WriteReadings(json, model.Readings));
        foreach (var parameter in model.Network.Parameters.All)
            file.Add(parameter.Name, parameter.Shape, parameter.In(model.Weights).ToArray());
        Add(file, "input", model.Inputs);
        Add(file, "target", model.Targets);
        var grid = model.Space.Domain.Grid!;
        file.Add("domain.grid", [3], (int[])[grid.Layers, grid.Rows, grid.Columns]);
        file.Save(path);
    }

    public static Model Load(string path)
    {
        var file = SafeTensors.Load(path);
        if (file.Metadata.GetValueOrDefault("format") != "eso" || !int.TryParse(file.Metadata.GetValueOrDefault("format_version"), out int version))
            throw new InputException($"{path} is a safetensors file, but not an eso model. Give a file that `eso train` wrote.");
        if (version > FormatVersion)
            throw new InputException($"{path} has format version {version}, and this eso reads up to version {FormatVersion}. Install a newer eso.");

        // A missing tensor is named before the checksum is blamed, and a bad checksum explains any other fault.
        Model model;
        try
        {
            model = Read(file);
        }
        catch (Exception e) when (e is not InputException || !e.Message.Contains(path, StringComparison.Ordinal))
        {
            file.Verify();
            throw new InputException($"{path} is damaged: {e.Message} Restore it from a copy, or train again.", e);
        }
        file.Verify();
        return model;
    }

    private static Model Read(SafeTensors file)
    {
        using JsonDocument settingsJson = JsonDocument.Parse(file.Metadata["settings"]), sourcesJson = JsonDocument.Parse(file.Metadata["sources"]);
        var settings = SettingsJson.Read(settingsJson.RootElement);
        int[] lengths = file.Ints("domain.grid", 3);
        var grid = new Grid(lengths[0], lengths[1], lengths[2]);
        var model = new Model(
            settings, ReadReadings(sourcesJson.RootElement), Space.OnGrid(grid, grid, settings), ReadNormaliser(file, "input"), ReadNormaliser(file, "target"));
        foreach (var parameter in model.Network.Parameters.All)
            file.Floats(parameter.Name, parameter.Shape).CopyTo(parameter.In(model.Weights));
        return model;
    }

    private static void Add(SafeTensors file, string name, Normaliser normaliser)
    {
        file.Add($"{name}.mean", [normaliser.Mean.Length], normaliser.Mean);
        file.Add($"{name}.scale", [normaliser.Scale.Length], normaliser.Scale);
    }

    private static Normaliser ReadNormaliser(SafeTensors file, string name) =>
        new(file.Doubles($"{name}.mean"), file.Doubles($"{name}.scale", file.Shape($"{name}.mean")));

    private static void WriteReadings(Utf8JsonWriter json, IEnumerable<Reading> readings)
    {
        json.WriteStartArray();
        foreach (var (role, layout) in readings)
        {
            json.WriteStartObject();
            json.WriteString("role", Setting.Kebab(role.ToString()));
            json.WriteString("axes", layout.AxesText);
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
                [.. entry.GetProperty("axes").ToString().Split(',', StringSplitOptions.RemoveEmptyEntries).Select(axis => Enum.Parse<Axis>(axis, ignoreCase: true))],
                [.. entry.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())]))),
    ];
}
