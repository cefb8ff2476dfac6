using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace Eso.Settings;

[AttributeUsage(AttributeTargets.Property)]
internal sealed class HelpAttribute(string placeholder, string text) : Attribute
{
    public string Placeholder => placeholder;

    public string Text => text;

    public double Least { get; init; } = double.NegativeInfinity;

    public double Most { get; init; } = double.PositiveInfinity;
}

/// <summary>
/// One property of <see cref="RunSettings"/> by its outside name, and the one place where its text is parsed and checked.
/// </summary>
internal sealed class Setting(PropertyInfo property)
{
    private readonly Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    public static IReadOnlyList<Setting> All { get; } =
        Array.ConvertAll(typeof(RunSettings).GetProperties(), property => new Setting(property));

    public string Name { get; } = Kebab(property.Name);

    public HelpAttribute Help => property.GetCustomAttribute<HelpAttribute>()!;

    public bool IsList => type.IsArray;

    /// <summary>Whether its values start with a file's path.</summary>
    public bool NamesFiles => Help.Placeholder is "SRC" or "FILE" or "MODEL";

    public bool IsFlag => type == typeof(bool);

    public string[] Choices => (type.GetElementType() ?? type) is { IsEnum: true } kind ? Array.ConvertAll(Enum.GetNames(kind), Kebab) : [];

    public static Setting Named(string name) => All.FirstOrDefault(setting => setting.Name == name)
        ?? throw new InputException($"There is no setting '{name}'. {Spelling.Suggest(name, All.Select(setting => setting.Name))}");

    public static string Kebab(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>A string, a number, a bool, an array of those, or null.</summary>
    public object? Of(RunSettings settings) => property.GetValue(settings) switch
    {
        Enum choice => Kebab(choice.ToString()),
        Array list when Choices.Length > 0 => list.Cast<Enum>().Select(choice => Kebab(choice.ToString())).ToArray(),
        var value => value,
    };

    public RunSettings With(RunSettings settings, IReadOnlyList<string> words)
    {
        object value;
        if (type.GetElementType() is { } element)
        {
            var list = Array.CreateInstanceFromArrayType(type, words.Count);
            for (int i = 0; i < words.Count; i++)
                list.SetValue(Parse(element, words[i]), i);
            value = list;
        }
        else
        {
            value = words.Count == 1
                ? Parse(type, words[0])
                : throw new InputException($"--{Name} takes one value, and has {words.Count}.");
        }
        var changed = settings with { };
        property.SetValue(changed, value);
        return changed;
    }

    private object Parse(Type kind, string word)
    {
        if (kind == typeof(string))
            return word;
        if (kind == typeof(bool))
            return bool.TryParse(word, out bool flag) ? flag : throw Wrong(word, "Give true or false.");
        if (kind.IsEnum)
        {
            int index = Array.IndexOf(Choices, word.ToLowerInvariant());
            return index >= 0 ? Enum.ToObject(kind, index) : throw Wrong(word, $"Choose from {string.Join(", ", Choices)}.");
        }

        bool whole = kind == typeof(int);
        if (!double.TryParse(word, whole ? NumberStyles.Integer : NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            || !double.IsFinite(number))
        {
            throw Wrong(word, whole ? "Give a whole number." : "Give a number, with a point for decimals, as in 0.5 or 1e-3.");
        }
        var help = Help;
        var (least, most) = whole ? (Math.Max(help.Least, int.MinValue), Math.Min(help.Most, int.MaxValue)) : (help.Least, help.Most);
        if (number < least || number > most)
        {
            string bound = number < least ? "at least" : "at most";
            throw Wrong(word, FormattableString.Invariant($"Give {bound} {Math.Clamp(number, least, most)}."));
        }
        return whole ? (int)number : (object)number;
    }

    private InputException Wrong(string word, string remedy) => new($"--{Name} cannot be '{word}'. {remedy}");
}
