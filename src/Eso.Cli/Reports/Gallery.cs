using Eso.Cli.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Cli.Reports;

/// <summary>The best, the median and the worst sample as pictures, with a slider over some of the steps.</summary>
internal static class Gallery
{
    private const int MostFrames = 8, MostBytes = 7_000_000, Margin = 10;

    // The work of drawing a panel on a mesh, counted in nodes: its own, and one for every few pixels.
    private const int PixelsPerNode = 6, MostWork = 1_300_000;

    /// <param name="noun">What the samples are called.</param>
    public static Html Of(Model model, Dataset data, Errors errors, Machine machine, string noun)
    {
        if (!SampleFigure.CanDraw(data.OutputExtent(0)))
            return Without("a basis alone does not say where the nodes are. Train with the mesh too.");
        try
        {
            return Draw(model, data, errors, machine, noun);
        }
        catch (Exception e) when (e.GetBaseException() is InputException fault)
        {
            return Without(fault.Message);
        }
    }

    private static Html Draw(Model model, Dataset data, Errors errors, Machine machine, string noun)
    {
        var ranking = new Ranking(errors);
        (string Rank, int Index)[] ranks = [("best", ranking.Best), ("median", ranking.Median), ("worst", ranking.Worst)];
        IGrouping<int, string>[] chosen = [.. ranks.GroupBy(rank => rank.Index, rank => rank.Rank)];
        var some = data.Select([.. chosen.Select(sample => sample.Key)]);
        double[][] predictions = Predictor.Predict(model, some, machine);
        int[] steps = StepsToDraw(some);
        SamplePanels[] panels = [.. predictions.Select((prediction, i) => new SamplePanels(model, some, i, prediction, steps))];
        var pictures = panels.SelectMany(sample => sample.Inputs.Concat(sample.Frames.SelectMany(frame => frame))).ToArray()
            .AsParallel().WithDegreeOfParallelism(Math.Min(machine.Threads > 0 ? machine.Threads : Environment.ProcessorCount, 8))
            .Select(panel => KeyValuePair.Create(panel, Picture.Of(panel()))).ToDictionary();

        // Every other frame goes, though never the last, until the page is light enough.
        int[] frames = [.. Enumerable.Range(0, steps.Length)];
        long Bytes() => panels.SelectMany(sample => sample.Inputs.Concat(frames.SelectMany(frame => sample.Frames[frame])))
            .Sum(panel => (long)pictures[panel].Png.Length);
        while (frames.Length > 1 && Bytes() > MostBytes)
            frames = [.. frames.Where((_, i) => (frames.Length - i) % 2 == 1)];

        int widest = pictures.Values.Max(picture => picture.Width);
        Html Article(int i)
        {
            var ofSteps = Errors.Of(some.Select([i]), [predictions[i]]).OfSteps;
            string[] labels = [.. frames.Select(f => $"Step {steps[f] + 1} of {data.Steps}: error {Terminal.Figure(ofSteps[steps[f]])}")];
            Picture[][] shown = [.. frames.Select(frame => panels[i].Frames[frame].Select(panel => pictures[panel]).ToArray())];
            return $"""
                <article class="card"><header><h3>The {(ranking.Count == 1 ? "only" : chosen[i].Last())} sample</h3>
                <span class="note">{noun} {chosen[i].Key}, error {Terminal.Figure(errors.OfSamples[chosen[i].Key])}</span>
                {(data.Steps > 1 ? Slider(labels) : Html.None)}</header>
                {Layout([.. panels[i].Inputs.Select(panel => pictures[panel])], shown, widest)}</article>
                """;
        }
        return $"""
            <p class="note">Samples and channels are counted from 0. The error is the prediction minus the truth.
            Truth and prediction share a colour scale{(frames.Length > 1 ? ", and the scales stay fixed as the slider moves" : "")}.</p>
            {Html.Each(Enumerable.Range(0, chosen.Length), Article)}
            """;
    }

    private static Html Without(string reason) => $"""<p class="card">There are no pictures: {reason}</p>""";

    // Evenly spaced, from the first to the last.
    private static int[] StepsToDraw(Dataset data)
    {
        int count = Math.Min(MostFrames, data.Steps), nodes = data.OutputExtent(0).Nodes;
        if (count > 2 && !SampleFigure.IsPlainGrid(data, data.OutputExtent(0)))
        {
            var size = SampleFigure.Drawer(data, 0, ofInputs: false)("", new double[nodes], ColourScale.Spanning()).Size;
            double work = 3.0 * SamplePanels.Rows(data) * data.Count * (nodes + size.Width * size.Height / PixelsPerNode);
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
    private static Html Layout(Picture[] inputs, Picture[][] frames, int widest)
    {
        bool above = inputs.Length > frames[0].Length / 3;
        int top = above ? 1 : 0, left = inputs.Length > 0 && !above ? 1 : 0;
        int columns = left == 1 && frames[0][0].IsFlat ? 2 : left + 3, folds = (left + 3) / columns;
        Html Cell(Picture picture, int row, int column) => $"""
            <figure style="grid-area: {row * folds + column / columns + 1} / {column % columns + 1}">
            <figcaption>{picture.Title}</figcaption>
            <img alt="{picture.Title}" style="width: {100.0 * picture.Width / widest:0.##}%"
              src="data:image/png;base64,{Convert.ToBase64String(picture.Png)}"/></figure>
            """;
        Html Cells(Picture[] frame) => Html.Each(frame.Index(), cell => Cell(cell.Item, top + cell.Index / 3, left + cell.Index % 3));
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
