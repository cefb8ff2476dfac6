using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>The pictures of one sample, not yet drawn.</summary>
/// <param name="Frames">For each step that is drawn, its panels, row by row.</param>
/// <param name="Labels">What the slider says at each frame; null for a problem without time.</param>
internal sealed record Exhibit(string Heading, string Caption, List<Func<Panel>> Inputs, List<Func<Panel>>[] Frames, string[]? Labels);

/// <summary>Draws samples and lays them out, each with a slider over some of the steps.</summary>
internal static class Exhibits
{
    private const int MostFrames = 8, MostBytes = 7_000_000, Margin = 10;

    // The work of drawing a panel on a mesh, counted in nodes: its own, and one for every few pixels.
    private const int PixelsPerNode = 6, MostWork = 1_300_000;

    /// <summary>The pictures, or the reason why there can be none.</summary>
    public static Html IfPossible(Dataset data, Func<Html> draw)
    {
        if (!SampleFigure.CanDraw(data.OutputDomain(0)))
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

    /// <param name="across">The panels in a row of a frame.</param>
    public static Html Draw(Exhibit[] exhibits, int across, Machine machine)
    {
        var pictures = exhibits.SelectMany(sample => sample.Inputs.Concat(sample.Frames.SelectMany(frame => frame))).ToArray()
            .AsParallel().WithDegreeOfParallelism(Math.Min(machine.Threads > 0 ? machine.Threads : Environment.ProcessorCount, 8))
            .Select(panel => KeyValuePair.Create(panel, Picture.Of(panel()))).ToDictionary();

        // Every other frame goes, though never the last, until the page is light enough.
        int[] frames = [.. Enumerable.Range(0, exhibits[0].Frames.Length)];
        long Bytes() => exhibits.SelectMany(sample => sample.Inputs.Concat(frames.SelectMany(frame => sample.Frames[frame])))
            .Sum(panel => (long)pictures[panel].Png.Length);
        while (frames.Length > 1 && Bytes() > MostBytes)
            frames = [.. frames.Where((_, i) => (frames.Length - i) % 2 == 1)];

        int widest = pictures.Values.Max(picture => picture.Width);
        Picture[] Drawn(List<Func<Panel>> panels) => [.. panels.Select(panel => pictures[panel])];
        return Html.Each(exhibits, sample => $"""
            <article class="card"><header><h3>{sample.Heading}</h3>
            <span class="note">{sample.Caption}</span>
            {(sample.Labels is { } labels ? Slider([.. frames.Select(frame => labels[frame])]) : Html.None)}</header>
            {Layout(Drawn(sample.Inputs), [.. frames.Select(frame => Drawn(sample.Frames[frame]))], across, widest)}</article>
            """);
    }

    /// <summary>Evenly spaced, from the first to the last.</summary>
    public static int[] StepsToDraw(Dataset data, int panelsPerStep)
    {
        int count = Math.Min(MostFrames, data.Steps), nodes = data.OutputDomain(0).Nodes;
        if (count > 2 && !SampleFigure.IsPlainGrid(data, data.OutputDomain(0)))
        {
            var size = SampleFigure.Drawer(data, 0, ofInputs: false)("", new double[nodes], ColourScale.Spanning()).Size;
            double work = (double)panelsPerStep * data.Count * (nodes + size.Width * size.Height / PixelsPerNode);
            count = (int)Math.Clamp(MostWork / work, 2, count);
        }
        return [.. Enumerable.Range(0, count).Select(i => (int)Math.Round(i * (data.Steps - 1.0) / Math.Max(1, count - 1)))];
    }

    private static Html Slider(string[] labels) => $"""
        <label><input type="range" min="0" max="{labels.Length - 1}" value="{labels.Length - 1}" autocomplete="off"/>
        {Html.Each(labels.Index(), label => $"<span {FrameAttributes(label.Index, labels.Length)}>{label.Item}</span>")}</label>
        """;

    private static Html FrameAttributes(int frame, int count) =>
        $"data-frame=\"{frame}\"{(frame < count - 1 ? (Html)$" hidden=\"\"" : Html.None)}";

    // The inputs stand to the left of the rows, or above them if they are more than the rows. Four flat pictures fold into a square.
    private static Html Layout(Picture[] inputs, Picture[][] frames, int across, int widest)
    {
        bool above = inputs.Length > frames[0].Length / across;
        int top = above ? 1 : 0, left = inputs.Length > 0 && !above ? 1 : 0;
        int columns = left + across == 4 && frames[0][0].IsFlat ? 2 : left + across, folds = (left + across) / columns;
        Html Cell(Picture picture, int row, int column) => $"""
            <figure style="grid-area: {row * folds + column / columns + 1} / {column % columns + 1}">
            <figcaption>{picture.Title}</figcaption>
            <img alt="{picture.Title}" style="width: {100.0 * picture.Width / widest:0.##}%"
              src="data:image/png;base64,{Convert.ToBase64String(picture.Png)}"/></figure>
            """;
        Html Cells(Picture[] frame) =>
            Html.Each(frame.Index(), cell => Cell(cell.Item, top + cell.Index / across, left + cell.Index % across));
        return $"""
            <div class="panels" style="grid-template-columns: repeat({columns}, 1fr)">
            {Html.Each(inputs.Index(), input => above ? Cell(input.Item, 0, input.Index) : Cell(input.Item, input.Index, 0))}
            {Html.Each(frames.Index(), frame => $"<div {FrameAttributes(frame.Index, frames.Length)}>{Cells(frame.Item)}</div>")}</div>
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
