using System.Text.Json.Nodes;

namespace Eso;

/// <summary>Results as JSON, which has no NaN or infinity: those become null.</summary>
internal static class JsonValues
{
    public static JsonNode? Number(double? value) =>
        value is double number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<int> values) => [.. values.Select(value => JsonValue.Create(value))];

    public static JsonArray Numbers(IEnumerable<double?> values) => [.. values.Select(Number)];

    public static JsonArray? Numbers(double[]? values) => values is null ? null : Numbers(values.Cast<double?>());

    public static JsonArray Texts(IEnumerable<string> values) => [.. values.Select(value => JsonValue.Create(value))];

    public static JsonObject Object<T>(IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), value(item))));
}
