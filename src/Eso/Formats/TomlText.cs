using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Model;
using Tomlyn.Parsing;

namespace Eso.Formats;

/// <summary>Reads the TOML of a run file, and names the usual causes of a line that TOML forbids.</summary>
internal static partial class TomlText
{
    private const int MostBytes = 4 << 20, MostQuoted = 200;

    public static string Read(string path) => InputFile.Guard(path, () =>
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > MostBytes)
        {
            throw new InputException(
                $"{path} is larger than {MostBytes >> 20} MB, the limit for a run file. Give data with --input.");
        }
        string text = string.Join('\n', TextFile.Lines(path, stream, "a run file"));
        return string.IsNullOrWhiteSpace(text) ? throw TextFile.Blank(path) : text;
    });

    public static TomlTable Parse(string name, string text)
    {
        // The parser limits the depth of lists, but not that of a dotted key.
        if (DeepKey().IsMatch(text))
        {
            throw new InputException(
                $"{name} has a key of more than {FileLimits.Nesting} parts. Keys stand at the top, in no [table].");
        }
        try
        {
            // Left to the serializer, the second of two equal keys would silently win.
            SyntaxParser.ParseStrict(text, sourceName: null, validate: true);
            return TomlSerializer.Deserialize<TomlTable>(text) ?? [];
        }
        catch (TomlException e)
        {
            // Later faults mostly follow from the first.
            var first = e.Diagnostics.MinBy(fault => fault.Span.Start.Line);
            int index = first?.Span.Start.Line ?? 0;
            string line = text.Split('\n').ElementAtOrDefault(index) ?? "";
            string fault = (first?.Message ?? e.Message).TrimEnd().TrimEnd('.');
            string quoted = fault[..Math.Min(fault.Length, MostQuoted)];
            string remedy = Remedy(setting: line.Split('#')[0]);
            throw new InputException($"{name}, line {index + 1}, is not valid TOML: {quoted}. {remedy}", e);
        }
        catch (ArgumentOutOfRangeException e)
        {
            // The parser fails to word its own message when the text ends inside an escape.
            throw InputFile.CutShort(name, "it ends inside quotes, after a backslash", e);
        }
    }

    private static string Remedy(string setting) => setting.Split('=', 2, StringSplitOptions.TrimEntries) switch
    {
        _ when TextFile.Lookalike(setting) is { } mark => $"The line has {mark}; replace it with a plain character.",
        [['`', '`', '`', ..], ..] => "Remove the lines of ``` that came with the copied text.",
        [[';' or '%' or '!' or '/', ..], ..] => "Start a comment with #.",
        [_] => "Write each setting as key = value, and put # before a title.",
        [_, ""] => "Give the key a value, or remove the line.",
        [_, "True" or "TRUE" or "False" or "FALSE"] => "Write true and false in lower case.",
        [_, var value] when TextFile.TryParseNumber(value.Replace(',', '.'), out _) && !PlainNumber().IsMatch(value) =>
            "Write numbers as 0.5 or 1.0e-3: with no decimal comma, no Fortran D, " +
            "and digits on both sides of the point.",
        _ => "Give each key once, and put text in quotes; Windows paths in single ones.",
    };

    [GeneratedRegex(@"^[-+]?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex PlainNumber();

    [GeneratedRegex(
        """(^|[{,\[])[ \t]*(?>([\w-]+|"(\\.|[^"\\\n])*"|'[^'\n]*')[ \t]*\.[ \t]*){32}""",
        RegexOptions.Multiline)]
    private static partial Regex DeepKey();
}
