using System.Globalization;
using System.Reflection;

namespace Eso.Settings;

[AttributeUsage(AttributeTargets.Property)]
internal sealed class HelpAttribute(string placeholder, string text) : Attribute
{
    public string Placeholder => placeholder;

    public string Text => text;

    public double Least { get; init; } = double.NegativeInfinity;

    public double Most { get; init; } = double.PositiveInfinity;
}

/// <summary>One property of <see cref="RunSettings"/> by its outside name. Its text is parsed here alone.</summary>
internal sealed class Setting(PropertyInfo property)
{
    private readonly Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    public static IReadOnlyList<Setting> All { get; } =
        Array.ConvertAll(typeof(RunSettings).GetProperties(), property => new Setting(property));

    public string Name { get; } = Wording.Kebab(property.Name);

    public HelpAttribute Help => property.GetCustomAttribute<HelpAttribute>()!;

    public bool IsList => type.IsArray;

    /// <summary>Whether its values start with a file's path.</summary>
    public bool NamesFiles => Help.Placeholder is "SRC" or "FILE" or "MODEL";

    public bool IsFlag => type == typeof(bool);

    public string[] Choices => ItemType.IsEnum ? Array.ConvertAll(Enum.GetNames(ItemType), Wording.Kebab) : [];

    private Type ItemType => type.GetElementType() ?? type;

    public static Setting Named(string name) => All.FirstOrDefault(setting => setting.Name == name)
        ?? throw new InputException(
            $"There is no setting '{name}'. {Spelling.Suggest(name, All.Select(setting => setting.Name))}");

    /// <summary>A string, a number, a bool, an array of those, or null.</summary>
    public object? Of(RunSettings settings) => property.GetValue(settings) switch
    {
        Enum choice => Wording.Kebab(choice.ToString()),
        Array list when ItemType.IsEnum => list.Cast<Enum>().Select(choice => Wording.Kebab($"{choice}")).ToArray(),
        var value => value,
    };

    /// <summary>Its value as words that <see cref="With"/> takes; null if it is not set.</summary>
    public string[]? WordsIn(RunSettings settings)
    {
        static string Word(object item) => Convert.ToString(item, CultureInfo.InvariantCulture)!;
        return Of(settings) switch
        {
            null => null,
            Array list => [.. list.Cast<object>().Select(Word)],
            var value => [Word(value)],
        };
    }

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
        if (!kind.IsEnum)
            return kind == typeof(int) ? (int)ParseNumber(word, whole: true) : (object)ParseNumber(word, whole: false);
        int index = Array.IndexOf(Choices, word.ToLowerInvariant());
        if (index < 0)
            throw Wrong(word, $"Choose from {string.Join(", ", Choices)}.");
        return Enum.ToObject(kind, index);
    }

    private double ParseNumber(string word, bool whole)
    {
        var style = whole ? NumberStyles.Integer : NumberStyles.Float;
        if (!double.TryParse(word, style, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
        {
            const string Decimals = "Give a number, with a point for decimals, as in 0.5 or 1e-3.";
            throw Wrong(word, whole ? "Give a whole number." : Decimals);
        }
        var help = Help;
        double least = whole ? Math.Max(help.Least, int.MinValue) : help.Least;
        double most = whole ? Math.Min(help.Most, int.MaxValue) : help.Most;
        if (number < least)
            throw Wrong(word, FormattableString.Invariant($"Give at least {least}."));
        if (number > most)
            throw Wrong(word, FormattableString.Invariant($"Give at most {most}."));
        return number;
    }

    private InputException Wrong(string word, string remedy) => new($"--{Name} cannot be '{word}'. {remedy}");
}
