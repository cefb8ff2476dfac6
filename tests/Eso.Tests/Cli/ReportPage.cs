using System.Globalization;
using System.Xml.Linq;

namespace Eso.Tests.Cli;

/// <summary>The report of a call, read as XML, which any unescaped text would break or change.</summary>
internal sealed class ReportPage(EsoCall call)
{
    public XElement Root { get; } =
        XDocument.Parse(File.ReadAllText(call.Succeeded().Json.GetProperty("report").GetString()!)).Root!;

    public XElement[] Articles => [.. Root.Descendants("article")];

    public string[] Ids => [.. Root.Descendants().Attributes("id").Select(id => id.Value)];

    /// <summary>The mean, the baseline's, the median, the 90th percentile and the worst.</summary>
    public double[] Figures => Numbers(this["figures"].Descendants("dd"));

    public XElement this[string id] => Root.Descendants().Single(element => (string?)element.Attribute("id") == id);

    /// <summary>Equal to the three digits that a page shows.</summary>
    public static void AssertShows(IEnumerable<double> expected, double[] shown)
    {
        Assert.NotEmpty(shown);
        Assert.Equal(expected.Count(), shown.Length);
        Assert.All(expected.Zip(shown), pair => Assert.InRange(pair.Second / pair.First, 0.9949, 1.0051));
    }

    /// <summary>The values of a chart's dots or bars of one kind.</summary>
    public double[] Values(string chart, string kind = "model") =>
        Numbers(this[chart].Descendants().Where(mark => (string?)mark.Attribute("class") == kind).Descendants("title"));

    private static double[] Numbers(IEnumerable<XElement> elements) =>
        [.. elements.Select(element => double.Parse(element.Value, CultureInfo.InvariantCulture))];
}
