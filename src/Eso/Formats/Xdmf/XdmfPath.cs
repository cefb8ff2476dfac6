using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Eso.Formats.Xdmf;

/// <summary>
/// The part of XPath and XPointer that XDMF's writers use: /Xdmf/Domain/Grid[2], //Grid[@Name="mesh"],
/// *[self::Topology or self::Geometry], and element(/1/1/2). A whole XPath engine could be kept busy for ever.
/// </summary>
internal static partial class XdmfPath
{
    /// <param name="spend">Is told of all the work, and may end it.</param>
    public static List<XElement> Select(XDocument document, string pointer, Action<long> spend)
    {
        string path = pointer;
        if (pointer.StartsWith("xpointer(", StringComparison.Ordinal) && pointer.EndsWith(')'))
            path = pointer["xpointer(".Length..^1].Trim();
        else if (pointer.StartsWith("element(", StringComparison.Ordinal) && pointer.EndsWith(')'))
            path = string.Concat(pointer["element(".Length..^1].Split('/').Skip(1).Select(place => $"/*[{place}]"));
        InputException Refusal() => new(
            $"{XdmfTree.FileOf(document)} is searched with '{pointer}', which is not a plain path. Use names, "
            + "numbers and attributes only, as in /Xdmf/Domain/Grid[@Name=\"mesh\"]/Geometry[1].");
        T Paid<T>(T item)
        {
            spend(1);
            return item;
        }

        List<XContainer> found = [document];
        int at = 0;
        do
        {
            var step = Step().Match(path, at);
            at += step.Success ? step.Length : throw Refusal();
            string name = step.Groups["name"].Value;
            var tests = step.Groups["test"].Captures.Select(test => Filter(test.Value) ?? throw Refusal()).ToList();
            if (tests.Count > FileLimits.Nesting)
                throw Refusal();
            IEnumerable<XElement> Matching(XContainer parent) => tests.Aggregate(
                parent.Elements().Select(Paid).Where(child => name == "*" || child.Name.LocalName == name),
                (kept, test) => test(kept));
            var parents = step.Groups["deep"].Success
                ? found.SelectMany(node => node.Descendants().Prepend(node)).Select(Paid).Distinct()
                : found;
            found = [.. parents.SelectMany(Matching)];
        }
        while (at < path.Length);
        return [.. found.Cast<XElement>()];
    }

    private static Func<IEnumerable<XElement>, IEnumerable<XElement>>? Filter(string test)
    {
        if (int.TryParse(test, CultureInfo.InvariantCulture, out int place))
            return elements => place > 0 ? elements.Skip(place - 1).Take(1) : [];
        if (test.Trim() == "last()")
            return elements => elements.TakeLast(1);
        if (HasValue().Match(test) is { Success: true } equal)
        {
            var (name, value) = (equal.Groups["name"].Value, equal.Groups["value"].Value);
            return elements => elements.Where(element => element.Attribute(name)?.Value == value);
        }
        var names = IsOneOf().Match(test).Groups["name"].Captures.Select(name => name.Value).ToHashSet();
        return names.Count == 0 ? null : elements => elements.Where(element => names.Contains(element.Name.LocalName));
    }

    [GeneratedRegex("""\G/(?<deep>/)?(?<name>\*|\w+)(\[(?<test>(?>[^\]"']+|"[^"]*"|'[^']*')*)\])*""")]
    private static partial Regex Step();

    [GeneratedRegex("""^\s*@(?<name>[A-Za-z]+)\s*=\s*("(?<value>[^"]*)"|'(?<value>[^']*)')\s*$""")]
    private static partial Regex HasValue();

    [GeneratedRegex(@"^\s*self::(?<name>\w+)(\s+or\s+self::(?<name>\w+))*\s*$")]
    private static partial Regex IsOneOf();
}
