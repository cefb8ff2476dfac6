using System.Globalization;
using Eso.Reporting.Pictures;

namespace Eso.Tests.Pictures;

public class FigureTests
{
    [Fact]
    public void A_grid_has_square_cells_with_row_zero_at_the_bottom()
    {
        double[] values = [.. Enumerable.Range(0, 13 * 29).Select(i => (double)i)];
        var scale = ColourScale.Spanning(values);
        var picture = new DecodedPng(Figure.Png([[Panel.Grid("", 13, 29, values, scale)]]));

        var frame = picture.Find(Colour.Muted);
        var edge = frame.Where(point => point.X == frame[0].X).ToArray();
        var cell = (edge.Length - 2) / 13.0;
        Assert.InRange(cell, 10, 30);
        int left = edge[0].X + 1, bottom = edge[^1].Y;
        for (var i = 0; i < values.Length; i++)
        {
            var x = (int)(left + (i % 29 + 0.5) * cell);
            var y = (int)(bottom - (i / 29 + 0.5) * cell);
            Assert.Equal(scale.ColourOf(i), picture[x, y]);
        }
    }

    [Fact]
    public void The_colour_bar_rises_from_low_to_high()
    {
        var scale = ColourScale.Spanning([0, 1]);
        var canvas = new Canvas(100, 220);
        new ColourBar(scale).Draw(canvas, new(0, 10), 200);
        var picture = new DecodedPng(canvas.ToPng());
        Assert.Equal(scale.ColourOf(0.9975), picture[18, 10]);
        Assert.Equal(scale.ColourOf(0.0025), picture[18, 209]);
        Assert.Equal(Colour.Muted, picture[29, 170]); // the tick at 0.2
    }

    [Fact]
    public void One_row_is_a_line_with_gaps_where_values_are_missing()
    {
        double[] values = [0, 1, double.NaN, 3, 4];
        var panel = Panel.Grid("", 1, 5, values, ColourScale.Spanning(values));
        var line = new DecodedPng(Figure.Png([[panel]])).Find(Colour.Hex(0x2166AC));
        Assert.InRange(line[0].Y - line[^1].Y, 200, 260);
        var widestGap = line.Zip(line.Skip(1), (p, q) => q.X - p.X).Max();
        Assert.InRange(widestGap / (double)(line[^1].X - line[0].X), 0.48, 0.52);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3.5)]
    [InlineData(double.Epsilon)]
    [InlineData(double.MaxValue)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void Draws_constant_fields(double value)
    {
        double[] values = [value, value, value, value];
        foreach (var scale in new[] { ColourScale.Spanning(values), ColourScale.Diverging(values) })
        {
            Assert.True(scale.Low < scale.High);
            Panel[] panels = [Panel.Grid("a", 2, 2, values, scale), Panel.Grid("b", 1, 1, [value], scale)];
            var picture = new DecodedPng(Figure.Png([panels]));
            Assert.Equal(scale.ColourOf(value), picture[200, 200]);
        }
    }

    [Fact]
    public void Scales_span_all_finite_values()
    {
        var shared = ColourScale.Spanning([2, double.NaN, 3], [-1, double.PositiveInfinity]);
        var signed = ColourScale.Diverging([-4, 1]);
        Assert.Equal((-1, 3, -4, 4), (shared.Low, shared.High, signed.Low, signed.High));
        Assert.Equal(Colour.Hex(0xF7F7F7), signed.ColourOf(0));
    }

    [Theory]
    [InlineData(0, 5.7e-3, "0 1e-3 2e-3 3e-3 4e-3 5e-3")]
    [InlineData(3, 12, "4 6 8 10 12")]
    [InlineData(-0.3, 0.3, "-0.3 -0.2 -0.1 0 0.1 0.2 0.3")]
    [InlineData(1e5, 1.2e5, "1.00e5 1.05e5 1.10e5 1.15e5 1.20e5")]
    public void Ticks_are_round_and_short(double low, double high, string labels) =>
        Assert.Equal(labels, string.Join(' ', Tick.Between(low, high).Select(tick => tick.Label)));

    [Fact]
    public void Tick_labels_tell_the_truth_at_any_magnitude()
    {
        var rng = new Rng(1);
        for (var trial = 0; trial < 5000; trial++)
        {
            var width = Math.Pow(10, 60 * rng.NextDouble() - 30);
            var low = width * rng.NextGaussian() * Math.Pow(10, rng.Next(8));
            var ticks = Tick.Between(low, low + width);
            Assert.InRange(ticks.Length, 2, 7);
            foreach (var (value, label) in ticks)
            {
                Assert.InRange((value - low) / width, -1e-5, 1 + 1e-5);
                Assert.InRange((double.Parse(label, CultureInfo.InvariantCulture) - value) / width, -1e-6, 1e-6);
            }
        }
    }

    [Fact]
    public void Every_printable_character_has_its_own_shape()
    {
        Assert.Equal(95, Enumerable.Range(' ', 95).Select(code => Written($"{(char)code}")).Distinct().Count());
        Assert.Equal(Written("??"), Written("\n\U0001F600"));

        static string Written(string text)
        {
            var canvas = new Canvas(40, 40);
            TextStyle.Title.Write(canvas, text, 2, 20);
            return Convert.ToHexString(canvas.ToPng());
        }
    }

    [Fact]
    public void Long_titles_widen_the_figure()
    {
        var title = new string('W', 60);
        foreach (var png in new[] { Figure.Png([[Square(title)]]), Figure.Png([[Square("")]], title) })
        {
            var picture = new DecodedPng(png);
            Assert.InRange(picture.Find(Colour.Ink)[^1].X, 1000, picture.Width - 20);
        }
    }

    private static Panel Square(string title) => Panel.Grid(title, 2, 2, [0, 1, 2, 3], ColourScale.Spanning([0, 3]));
}
