using Eso.Data;
using Eso.Predictors;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>One way to see a sample, such as one component. Its panels are not yet drawn.</summary>
/// <param name="Frames">For each step that is drawn, a row of panels.</param>
internal sealed record ExhibitView(string Name, Func<Panel>[] Inputs, Func<Panel>[][] Frames);

/// <summary>The pictures of one sample.</summary>
/// <param name="Labels">What the slider says at each frame; null for a problem without time.</param>
internal sealed record Exhibit(string Heading, string Caption, ExhibitView[] Views, string[]? Labels);

/// <summary>Draws samples and lays them out, each with a choice of views and a slider over some steps.</summary>
internal static class Exhibits
{
    private const int MostFrames = 8, MostPanels = 400, MostBytes = 7_000_000, MostThreads = 8, Margin = 10;

    // The work of drawing a panel on a mesh, counted in nodes: its own, and one for every few pixels.
    private const int PixelsPerNode = 6, MostWork = 1_300_000;

    /// <summary>The pictures, or the reason why there can be none.</summary>
    public static Html IfPossible(SampleStore samples, Func<Html> draw)
    {
        if (!samples.OutputDomain(0).HasPlaces)
            return Without("a basis alone does not say where the nodes are. Train with the mesh too.");
        try
        {
            return draw();
        }
        catch (Exception e) when (e.GetBaseException() is InputException fault)
        {
            return Without(fault.Message);
        }
    }

    public static Html Without(string reason) => $"""<p class="card">There are no pictures: {reason}</p>""";

    /// <param name="fields">How many such calls share the page.</param>
    public static Html Draw(Exhibit[] exhibits, int fields, Machine machine)
    {
        int[] frames = [.. Enumerable.Range(0, exhibits[0].Views[0].Frames.Length)];
        IEnumerable<Func<Panel>> Panels() => exhibits.SelectMany(exhibit => exhibit.Views)
            .SelectMany(view => view.Inputs.Concat(frames.SelectMany(frame => view.Frames[frame])));
        int threads = Math.Min(machine.Threads > 0 ? machine.Threads : Environment.ProcessorCount, MostThreads);
        var pictures = Panels().Distinct().ToArray().AsParallel().WithDegreeOfParallelism(threads)
            .Select(panel => KeyValuePair.Create(panel, Picture.Of(panel()))).ToDictionary();

        // Every other frame goes, though never the last, until the page is light enough.
        while (frames.Length > 1 && Panels().Sum(panel => (long)pictures[panel].Png.Length) > MostBytes / fields)
            frames = [.. frames.Where((_, i) => (frames.Length - i) % 2 == 1)];

        int widest = pictures.Values.Max(picture => picture.Width);
        Picture[] Drawn(Func<Panel>[] panels) => Array.ConvertAll(panels, panel => pictures[panel]);
        Html View(int index, ExhibitView view) =>
            Grid(index, Drawn(view.Inputs), [.. frames.Select(frame => Drawn(view.Frames[frame]))], widest);
        return Html.Each(exhibits, exhibit => $"""
            <article class="card"><header><h3>{exhibit.Heading}</h3>
            <span class="note">{exhibit.Caption}</span>
            {(exhibit.Views.Length > 1 ? Choice(exhibit.Views) : Html.None)}
            {(exhibit.Labels is { } labels ? Slider([.. frames.Select(frame => labels[frame])]) : Html.None)}</header>
            {Html.Each(exhibit.Views.Index(), view => View(view.Index, view.Item))}</article>
            """);
    }

    /// <summary>Evenly spaced, from the first to the last. The more there is to draw, the fewer they are.</summary>
    /// <param name="panelsPerStep">Of each sample, over all fields and views.</param>
    public static int[] StepsToDraw(SampleStore samples, int panelsPerStep)
    {
        var domain = samples.OutputDomain(0);
        double panels = (double)panelsPerStep * samples.Count;
        double affordable = MostPanels / panels;
        if (samples.Steps > 2 && !Drawing.IsPlainGrid(samples, domain))
        {
            var size = Drawing.On(samples, 0)("", new double[domain.Nodes], ColourScale.Spanning()).Size;
            double work = panels * (domain.Nodes + size.Width * size.Height / PixelsPerNode);
            affordable = Math.Min(affordable, MostWork / work);
        }
        int count = Math.Min(samples.Steps, (int)Math.Clamp(affordable, 2, MostFrames));
        double spacing = (samples.Steps - 1.0) / Math.Max(1, count - 1);
        return [.. Enumerable.Range(0, count).Select(i => (int)Math.Round(i * spacing))];
    }

    private static Html Choice(ExhibitView[] views) => $"""
        <select aria-label="component" autocomplete="off">
        {Html.Each(views.Index(), view => $"<option value=\"{view.Index}\">{view.Item.Name}</option>")}</select>
        """;

    private static Html Slider(string[] labels)
    {
        int last = labels.Length - 1;
        var spans = Html.Each(labels.Index(), label => $"<span {Part("frame", label.Index, last)}>{label.Item}</span>");
        return $"""
            <label><input type="range" min="0" max="{last}" value="{last}" autocomplete="off"/>
            {spans}</label>
            """;
    }

    // The attributes of one of several parts, of which a control shows one.
    private static Html Part(string kind, int index, int shown) =>
        $"data-{kind}=\"{index}\"{(index == shown ? Html.None : (Html)$" hidden=\"\"")}";

    // One input stands to the left of the row, and more stand above it. Four flat pictures fold into a square.
    private static Html Grid(int view, Picture[] inputs, Picture[][] frames, int widest)
    {
        int top = inputs.Length > 1 ? 1 : 0;
        int left = inputs.Length == 1 ? 1 : 0;
        int across = left + frames[0].Length;
        int columns = across == 4 && frames[0][0].IsFlat ? 2 : across;
        Html Cell(Picture picture, int row, int place) => $"""
            <figure style="grid-area: {row + place / columns + 1} / {place % columns + 1}">
            <figcaption>{picture.Title}</figcaption>
            <img alt="{picture.Title}" style="width: {100.0 * picture.Width / widest:0.##}%"
              src="data:image/png;base64,{Convert.ToBase64String(picture.Png)}"/></figure>
            """;
        Html Frame(int index, Picture[] row) => $"""
            <div {Part("frame", index, frames.Length - 1)}>
            {Html.Each(row.Index(), cell => Cell(cell.Item, top, left + cell.Index))}</div>
            """;
        return $"""
            <div class="panels" {Part("view", view, 0)} style="grid-template-columns: repeat({columns}, 1fr)">
            {Html.Each(inputs.Index(), input => Cell(input.Item, 0, input.Index))}
            {Html.Each(frames.Index(), frame => Frame(frame.Index, frame.Item))}</div>
            """;
    }

    private sealed record Picture(string Title, int Width, bool IsFlat, byte[] Png)
    {
        public static Picture Of(Panel panel)
        {
            int width = panel.Size.Width + Margin;
            var canvas = new Canvas(width, panel.Size.Height + 2 * Margin);
            panel.Draw(canvas, new(2, Margin));
            return new(panel.Title, width, IsFlat: width > 3 * panel.Size.Height, canvas.ToPng());
        }
    }
}
