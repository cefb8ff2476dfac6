using System.Buffers;
using Eso.Compute;
using Eso.Data;
using Eso.Geometry;

namespace Eso.Models;

/// <summary>Feeds a dataset to an engine: physical inputs become features, and outputs become physical again.</summary>
internal abstract class ModelWork(Model model, Dataset data, Space space) : IWorkload
{
    public abstract int Items { get; }

    protected Model Model => model;

    protected Dataset Data => data;

    protected Space Space => space;

    public Domain DomainOf(int item) => space.Domain;

    public void Load(int item, InputKind kind, Matrix input)
    {
        int channels = data.Inputs.Channels, positions = space.PositionChannels;
        using var values = new Borrowed(space.Nodes * channels);
        data.Inputs.Read(SampleOf(item), 0, space.Nodes, values.Span);
        for (int node = 0; node < space.Nodes; node++)
        {
            var row = input[node];
            for (int c = 0; c < channels; c++)
                row[c] = model.Inputs.Standardise(values.Span[node * channels + c], c);
            space.Positions.AsSpan(node * positions, positions).CopyTo(row[channels..]);
        }
    }

    public abstract void Score(int item, Matrix output, Matrix gradient);

    protected abstract int SampleOf(int item);

    protected void Restore(Matrix output, Span<double> values)
    {
        for (int node = 0, i = 0; node < output.Rows; node++)
        {
            var row = output[node];
            for (int c = 0; c < row.Length; c++)
                values[i++] = model.Targets.Restore(row[c], c);
        }
    }

    /// <summary>Doubles from the shared pool, so that a step allocates nothing.</summary>
    protected readonly ref struct Borrowed
    {
        private readonly double[] array;

        public Borrowed(int length)
        {
            array = ArrayPool<double>.Shared.Rent(length);
            Span = array.AsSpan(0, length);
        }

        public Span<double> Span { get; }

        public void Dispose() => ArrayPool<double>.Shared.Return(array);
    }
}

/// <param name="take">Gets each sample's number and physical values, on any thread.</param>
internal sealed class PredictionWork(Model model, Dataset data, Space space, Action<int, double[]> take) : ModelWork(model, data, space)
{
    public override int Items => Data.Count;

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var values = new double[output.Rows * output.Columns];
        Restore(output, values);
        take(item, values);
    }

    protected override int SampleOf(int item) => item;
}
