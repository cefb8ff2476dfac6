using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>Columns of a table of runs, as an array [runs] or [runs, channels].</summary>
/// <param name="parameters">What each column is, where they are parameters; otherwise they must be numbers.</param>
internal sealed class ColumnSource(TableSelection selection, RunParameter[]? parameters = null) : Source
{
    public TableSelection Selection => selection;

    public override string Text => selection.Text;

    public override Axis[] Axes => IsList ? [Axis.Sample] : [Axis.Sample, Axis.Channel];

    public override IReadOnlyList<string> Files => [selection.Table.Path];

    public override bool IsByRun => true;

    public override RunParameter[]? Parameters => parameters;

    private int Channels => parameters?.Sum(parameter => parameter.Channels) ?? selection.Chosen.Length;

    private bool IsList => selection.IsColumn && Channels == 1;

    public override string ReadName() => selection is { IsColumn: true, HasHeadings: true }
        ? selection.Chosen[0].Name
        : Path.GetFileNameWithoutExtension(selection.Table.Path);

    public override int[] ReadShape() => ShapeOf(selection.Rows.Length);

    public override NdArray Read() => Read(0, 0, selection.Rows.Length);

    public override NdArray Read(int axis, int start, int count)
    {
        IEnumerable<double> Cell(int row, int i) => parameters is null
            ? [selection.NumberAt(selection.Chosen[i], row)]
            : selection.ChannelsAt(parameters[i], selection.Chosen[i], row);
        var values =
            from row in selection.Rows[start..(start + count)]
            from i in Enumerable.Range(0, selection.Chosen.Length)
            from value in Cell(row, i)
            select value;
        return new NdArray(ShapeOf(count), [.. values]);
    }

    private int[] ShapeOf(int rows) => IsList ? [rows] : [rows, Channels];
}
