using System.Text;
using System.Text.Json;

namespace Eso.Settings;

/// <summary>Settings as one JSON object, keyed by their flags' names.</summary>
internal static class SettingsJson
{
    public static string Text(RunSettings settings) => Text(json => Write(json, settings));

    public static string Text(Action<Utf8JsonWriter> write)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
            write(json);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static void Write(Utf8JsonWriter json, RunSettings settings)
    {
        json.WriteStartObject();
        foreach (var setting in Setting.All)
        {
            if (setting.Of(settings) is { } value)
            {
                json.WritePropertyName(setting.Name);
                WriteValue(json, value);
            }
        }
        json.WriteEndObject();
    }

    public static RunSettings Read(JsonElement json)
    {
        var settings = new RunSettings();
        foreach (var entry in json.EnumerateObject())
        {
            bool isList = entry.Value.ValueKind == JsonValueKind.Array;
            JsonElement[] values = isList ? [.. entry.Value.EnumerateArray()] : [entry.Value];
            settings = Setting.Named(entry.Name).With(settings, Array.ConvertAll(values, value => value.ToString()));
        }
        return settings;
    }

    private static void WriteValue(Utf8JsonWriter json, object value)
    {
        switch (value)
        {
            case string text:
                json.WriteStringValue(text);
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case Array list:
                json.WriteStartArray();
                foreach (object item in list)
                    WriteValue(json, item);
                json.WriteEndArray();
                break;
            default:
                json.WriteNumberValue(value is int whole ? whole : (double)value);
                break;
        }
    }
}
