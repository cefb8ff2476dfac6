namespace Eso.Reporting;

/// <summary>
/// Lines and bars on two axes, as SVG. A kind is a class of the page's style. Dots and bars tell their value on hover.
/// </summary>
internal sealed class Chart(ChartAxis across, ChartAxis up)
{
    private const int Width = 560, Height = 296, Left = 80, Right = 546, Top = 8, Bottom = 246, MostDots = 40;

    private readonly List<Html> marks = [];
    private readonly List<(string Kind, string Name)> keys = [];

    /// <summary>The series have the colours of Okabe and Ito, which colour-blind readers can tell apart.</summary>
    public static Html Style { get; } = $$"""
        svg text { fill: #57606a; font-size: 12px } .rule { stroke: #e4e7eb } .edge { stroke: #57606a }
        .model { color: #2166ac } .loss { color: #c8591b } .baseline { color: #57606a } .mark { color: #1f2328 }
        .series0 { color: #0072b2 } .series1 { color: #d55e00 } .series2 { color: #009e73 }
        .series3 { color: #cc79a7 } .series4 { color: #e69f00 } .series5 { color: #000 }
        polyline { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round }
        .baseline polyline, .mark polyline { stroke-width: 1.3; stroke-dasharray: 5 4 }
        circle, rect { fill: currentColor } rect { opacity: .8 } .dot { opacity: .65 }
        .spread { fill: none; stroke: currentColor; stroke-width: 1.5 }
        .run { fill: none; stroke: currentColor; opacity: .6 }
        """;

    public static string Series(int index) => $"series{index}";

    /// <summary>Points that the axes cannot show are left out.</summary>
    public void Line(string kind, string name, IEnumerable<(double X, double Y)> points, bool dotted = true)
    {
        (double X, double Y)[] shown = [.. points.Where(point => across.Shows(point.X) && up.Shows(point.Y))];
        if (shown.Length == 0)
            return;
        var dots = Html.Each(
            shown.Length == 1 || (dotted && shown.Length <= MostDots) ? shown : [],
            p => $"""<circle cx="{X(p.X)}" cy="{Y(p.Y)}" r="3"><title>{Wording.Figure(p.Y)}</title></circle>""");
        var vertices = Html.Each(shown, p => $"{X(p.X)},{Y(p.Y)} ");
        marks.Add($"""<g class="{kind}"><polyline points="{vertices}"/>{dots}</g>""");
        keys.Add((kind, name));
    }

    /// <summary>
    /// A ring for each value, and a whisker of one deviation about their mean. The axis cuts a whisker that passes it.
    /// </summary>
    public void Spread(string kind, double x, double[] values, double mean, double deviation)
    {
        if (!up.Shows(mean))
            return;
        double low = Y(Math.Max(mean - deviation, up.Low));
        double high = Y(Math.Min(mean + deviation, up.High));
        var rings = Html.Each(
            values.Where(up.Shows), value => $"""<circle class="run" cx="{X(x)}" cy="{Y(value)}" r="4.5"/>""");
        Html whisker = $"""<path class="spread" d="M{X(x)},{low}V{high}m-7,0h14M{X(x)},{low}m-7,0h14"/>""";
        marks.Add($"""<g class="{kind}">{rings}{whisker}</g>""");
    }

    /// <summary>A dot with its value written beside it.</summary>
    public void Point(string kind, double x, double y)
    {
        if (up.Shows(y))
        {
            marks.Add($"""
                <g class="{kind}"><circle cx="{X(x)}" cy="{Y(y)}" r="3.5"/>
                <text x="{X(x)}" y="{Y(y)}" dx="9" dy="4">{Wording.Figure(y)}</text></g>
                """);
        }
    }

    public void Key(string kind, string name) => keys.Add(($"{kind} dots", name));

    /// <summary>One of many dots, which tells what it is on hover.</summary>
    public void Dot(string kind, double x, double y, string title) =>
        marks.Add($"""<circle class="{kind} dot" cx="{X(x)}" cy="{Y(y)}" r="3.5"><title>{title}</title></circle>""");

    public void Bar(double from, double to, double height, string value) => marks.Add($"""
        <rect class="model" x="{X(from) + 1:0.#}" y="{Y(height)}" width="{X(to) - X(from) - 2:0.#}"
          height="{Bottom - Y(height):0.#}"><title>{value}</title></rect>
        """);

    /// <summary>
    /// An upright line. Each row has a height of its own, so that the labels of close lines do not collide.
    /// </summary>
    public void Mark(double x, string label, int row)
    {
        if (!across.Shows(x))
            return;
        int top = Top + 18 * row;
        var (shift, anchor) = across.Fraction(x) > 0.7 ? (-5, "end") : (5, "start");
        marks.Add($"""
            <g class="mark"><polyline points="{X(x)},{top} {X(x)},{Bottom}"/>
            <text x="{X(x)}" dx="{shift}" y="{top + 12}" text-anchor="{anchor}" stroke="#fff" stroke-width="4"
              paint-order="stroke">{label}</text></g>
            """);
    }

    public Html Card(string id, string title, string explanation) => $"""
        <section class="card" id="{id}"><h3>{title}</h3>
        <svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{title}">{Drawing()}</svg>
        <div class="key">{Html.Each(keys, key => $"<span class=\"{key.Kind}\">{key.Name}</span>")}</div>
        <p class="note">{explanation}</p></section>
        """;

    /// <summary>The chart as an SVG file, with its key in a row below it.</summary>
    public Html Document(string title)
    {
        int width = Width + 20;
        int height = Height + (keys.Count > 0 ? 30 : 6);
        int spacing = (Right - Left) / Math.Max(5, keys.Count);
        var key = Html.Each(keys.Index(), entry => $"""
            <g class="{entry.Item.Kind}" transform="translate({Left + spacing * entry.Index} {Height + 16})">
            <polyline points="0,0 16,0"/><text x="21" y="4">{entry.Item.Name}</text></g>
            """);
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
              font-family="Helvetica, Arial, sans-serif"><title>{title}</title><style>{Style}</style>
            <path d="M0,0H{width}V{height}H0Z" fill="#fff"/>{Drawing()}{key}</svg>
            """;
    }

    private Html Drawing()
    {
        var levels = Html.Each(up.Ticks, tick => $"""
            <line class="rule" x1="{Left}" x2="{Right}" y1="{Y(tick.Value)}" y2="{Y(tick.Value)}"/>
            <text x="{Left - 8}" y="{Y(tick.Value)}" dy="4" text-anchor="end">{tick.Label}</text>
            """);
        var places = Html.Each(across.Ticks, tick => $"""
            <line class="edge" x1="{X(tick.Value)}" x2="{X(tick.Value)}" y1="{Bottom}" y2="{Bottom + 5}"/>
            <text x="{X(tick.Value)}" y="{Bottom + 21}" text-anchor="middle">{tick.Label}</text>
            """);
        return $"""
            {levels}{places}{Html.Each(marks, mark => mark)}
            <line class="edge" x1="{Left}" x2="{Right}" y1="{Bottom}" y2="{Bottom}"/>
            <text x="{(Left + Right) / 2}" y="{Height - 5}" text-anchor="middle">{across.Title}</text>
            <text transform="translate(14 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">{up.Title}</text>
            """;
    }

    private double X(double value) => Math.Round(double.Lerp(Left, Right, across.Fraction(value)), 1);

    private double Y(double value) => Math.Round(double.Lerp(Bottom, Top, up.Fraction(value)), 1);
}
