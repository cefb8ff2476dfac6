namespace Eso.Cli.Reports;

/// <summary>Lines and bars on two axes, as SVG. A kind is a class of the page's style. Dots and bars tell their value on hover.</summary>
internal sealed class Chart(ChartAxis across, ChartAxis up)
{
    private const int Width = 560, Height = 296, Left = 80, Right = 546, Top = 8, Bottom = 246, MostDots = 40;

    private readonly List<Html> marks = [], keys = [];

    /// <summary>Points that the axes cannot show are left out.</summary>
    public void Line(string kind, string name, IEnumerable<(double X, double Y)> points, bool dotted = true)
    {
        (double X, double Y)[] shown = [.. points.Where(point => across.Shows(point.X) && up.Shows(point.Y))];
        if (shown.Length == 0)
            return;
        var dots = Html.Each(
            shown.Length == 1 || (dotted && shown.Length <= MostDots) ? shown : [],
            p => $"""<circle cx="{X(p.X)}" cy="{Y(p.Y)}" r="3"><title>{Terminal.Figure(p.Y)}</title></circle>""");
        marks.Add($"""<g class="{kind}"><polyline points="{Html.Each(shown, p => $"{X(p.X)},{Y(p.Y)} ")}"/>{dots}</g>""");
        keys.Add($"""<span class="{kind}">{name}</span>""");
    }

    public void Bar(double from, double to, double height, string value) => marks.Add($"""
        <rect class="model" x="{X(from) + 1:0.#}" y="{Y(height)}" width="{X(to) - X(from) - 2:0.#}"
          height="{Bottom - Y(height):0.#}"><title>{value}</title></rect>
        """);

    /// <summary>An upright line. Each row has a height of its own, so that the labels of close lines do not collide.</summary>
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

    public Html Card(string id, string title, string explanation)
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
            <section class="card" id="{id}"><h3>{title}</h3>
            <svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{title}">
            {levels}{places}{Html.Each(marks, mark => mark)}
            <line class="edge" x1="{Left}" x2="{Right}" y1="{Bottom}" y2="{Bottom}"/>
            <text x="{(Left + Right) / 2}" y="{Height - 5}" text-anchor="middle">{across.Title}</text>
            <text transform="translate(14 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">{up.Title}</text>
            </svg>
            <div class="key">{Html.Each(keys, key => key)}</div><p class="note">{explanation}</p></section>
            """;
    }

    private double X(double value) => Math.Round(double.Lerp(Left, Right, across.Fraction(value)), 1);

    private double Y(double value) => Math.Round(double.Lerp(Bottom, Top, up.Fraction(value)), 1);
}
