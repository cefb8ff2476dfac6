using System.Text;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class CsvPropertyTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_table_reads_the_same_however_it_was_saved() => TextFuzz.RunAndReach(200, random =>
    {
        var table = new Table(random);
        using var file = ArrayFile.Open(folder.Put("a.csv", random.Save(table.Text())));
        Assert.Equal([table.Rows, table.Columns], file.Find(null).Shape);
        Assert.Equal(table.Values, file.Find(null).Read().Values);
        foreach (var (column, name) in table.Names.Index())
        {
            var expected = table.Values.Chunk(table.Columns).Select(row => row[column]);
            Assert.Equal(expected, file.Find(name).Read().Values);
        }
        return table.Names.Length > 0;
    });

    [Fact]
    public void A_spoilt_cell_never_loses_its_row() => TextFuzz.Run(150, random =>
    {
        var table = new Table(random);
        table.Cells[random.Next(table.Cells.Length)] =
            random.Pick("#DIV/0!", "#WERT!", "*****", "1.2.3", "1.5x", "1\u00a0234", "1.#INF", "5-");
        Assert.Null(Read(Encoding.UTF8.GetBytes(table.Text())));
    });

    [Fact]
    public void A_cut_table_is_refused_or_right_up_to_its_last_number() => TextFuzz.RunAndReach(150, random =>
    {
        var table = new Table(random);
        string text = table.Text();

        // With fewer than two whole rows, nothing shows how long a row is.
        int least = table.Text(rows: 2).Length;
        if (Read(Encoding.UTF8.GetBytes(text[..random.Next(least, text.Length + 1)])) is not { } part)
            return false;
        Assert.Equal(table.Columns, part.Shape[1]);
        Assert.Equal(table.Values[..(part.Values.Length - 1)], part.Values[..^1]);
        return true;
    });

    [Fact]
    public void A_damaged_table_is_refused_or_gives_a_whole_array() => TextFuzz.RunAndReach(300, random =>
    {
        if (Read(random.Damage(random.Save(new Table(random).Text()))) is not { } array)
            return false;
        Assert.Equal(array.Shape[0] * array.Shape[1] * (array.IsComplex ? 2 : 1), array.Values.Length);
        return true;
    });

    [Fact]
    public void A_written_array_comes_back_bit_for_bit() => TextFuzz.Run(20, random =>
    {
        int[] shape = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => random.Next(1, 5))];
        double Any() => random.OneIn(8)
            ? random.Pick(0, -0.0, 1, double.Epsilon, double.MaxValue, double.NaN, double.NegativeInfinity)
            : random.OfAnyMagnitude();
        double[] values = [.. Indices(shape).Select(_ => Any())];
        ArrayWriter.Write(folder["b.csv"], [new("u", new(shape, values), StoredType.Float64)]);
        using var file = ArrayFile.Open(folder["b.csv"]);
        Assert.Equal([shape[0], values.Length / shape[0]], file.Find(null).Shape);
        double[] read = file.Find(null).Read().Values;
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), read.Select(BitConverter.DoubleToInt64Bits));
    });

    private NdArray? Read(byte[] bytes) => TextFuzz.ReadOrRefuse("a.csv", () =>
    {
        using var file = ArrayFile.Open(folder.Put("a.csv", bytes));
        return file.Find(null).Read();
    });

    /// <summary>Random numbers in a random dialect that is not ambiguous.</summary>
    private sealed class Table
    {
        private readonly string separator, head, ending;
        private readonly string[] gaps;

        public Table(Random random)
        {
            (Rows, Columns) = (random.Next(2, 7), random.Next(1, 5));
            separator = random.Pick(",", ", ", ";", "\t", "|", " ", "   ");
            Values = [.. Enumerable.Range(0, Rows * Columns).Select(_ => random.Number())];
            bool comma = Columns > 1 && separator is ";" or "\t" && random.OneIn(2);
            bool quoted = random.OneIn(5);
            string Quote(string cell) => quoted ? $"\"{cell}\"" : cell;
            Cells = [.. Values.Select(value => Quote(random.Spell(value).Replace('.', comma ? ',' : '.')))];

            // Four decimals show that a mark does not group thousands.
            for (int i = 0; i < 2; i++)
                Cells[i] = Quote($"{Values[i]:0.0000}".Replace('.', comma ? ',' : '.'));
            Names = random.OneIn(3) ? [] : ((string[])["x", "Größe", "p_1", "T/°C"])[..Columns];
            string header = string.Join(separator, Names.Select(Quote)) + "\n";
            head = random.Pick("", "# made by a solver\n", "\n \n");
            if (Names.Length > 0)
                head += (random.OneIn(4) ? "# " : random.Pick("", "", "Results of the test\n\n")) + header;
            ending = Columns > 1 && random.OneIn(4) ? separator : "";
            string[] between = ["", "", "", "\n", "% a note\n", separator + separator + "\n"];
            gaps = [.. Enumerable.Range(0, Rows).Select(_ => random.Pick(between))];
        }

        public int Rows { get; }

        public int Columns { get; }

        public double[] Values { get; }

        public string[] Names { get; }

        public string[] Cells { get; }

        public string Text(int rows = int.MaxValue)
        {
            string Line(string[] cells, int row) => $"{string.Join(separator, cells)}{ending}\n{gaps[row]}";
            return head + string.Concat(Cells.Chunk(Columns).Take(rows).Select(Line));
        }
    }
}
