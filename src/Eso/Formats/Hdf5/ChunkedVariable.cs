namespace Eso.Formats.Hdf5;

/// <summary>
/// If Reversed, the variable shows the grid's axes last to first. Fill is the value in chunks that were never written.
/// </summary>
internal sealed record ChunkLayout(Hdf5Type Type, ChunkGrid Grid, bool Reversed, double Fill, Hdf5Filters Filters);

/// <summary>A chunked HDF5 dataset. Each chunk that a selection touches is unpacked once, and none is kept.</summary>
internal sealed class ChunkedVariable(
    string path, string name, int[] shape, ChunkLayout layout, Hdf5Storage storage, Lazy<ChunkIndex> index)
    : ArrayVariable(path, name, shape, layout.Type.Element.Name)
{
    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        if (selection.All(range => range.Count > 0))
            new ChunkGather(layout, storage, index.Value, selection, sink).VisitChunks(0, 0);
    }

    /// <summary>
    /// Along one axis, Count selected indices from position First of the result lie in one chunk, the first at Offset.
    /// </summary>
    private readonly record struct Piece(int Offset, int First, int Count);

    /// <summary>Its axes are in the file's order, and each range ascends.</summary>
    private sealed class ChunkGather
    {
        private const int LongestRun = 1 << 12;

        private readonly ChunkLayout layout;
        private readonly Hdf5Storage storage;
        private readonly ChunkIndex index;
        private readonly IRunSink sink;
        private readonly AxisRange[] ranges;
        private readonly long[] chunkStrides, targetStrides;
        private readonly long firstTarget;
        private readonly double[] row;
        private readonly Piece[] current;
        private byte[] buffer = [], spare = [];

        public ChunkGather(
            ChunkLayout layout, Hdf5Storage storage, ChunkIndex index,
            IReadOnlyList<AxisRange> selection, IRunSink sink)
        {
            T[] InFileOrder<T>(IEnumerable<T> axes) => [.. layout.Reversed ? axes.Reverse() : axes];
            (this.layout, this.storage, this.index, this.sink) = (layout, storage, index, sink);
            ranges = InFileOrder(selection.Select(range => range.Count == 1 ? range with { Step = 1 } : range));
            chunkStrides = Shapes.Strides(layout.Grid.Chunk);
            targetStrides = InFileOrder(Shapes.Strides([.. selection.Select(range => range.Count)]));
            current = new Piece[ranges.Length];
            row = new double[Math.Min(layout.Grid.Chunk[^1], LongestRun)];

            // A descending range is read from its far end, and fills the result backwards.
            for (int axis = 0; axis < ranges.Length; axis++)
            {
                if (ranges[axis] is { Step: < 0 } range)
                {
                    firstTarget += (range.Count - 1) * targetStrides[axis];
                    ranges[axis] = new(range[range.Count - 1], -range.Step, range.Count);
                    targetStrides[axis] = -targetStrides[axis];
                }
            }
        }

        public void VisitChunks(int axis, long number)
        {
            if (axis == ranges.Length)
            {
                Span<byte> bytes = [];
                if (index.TryFind(number, out var chunk))
                    bytes = layout.Filters.Read(storage, chunk, layout.Grid.ChunkBytes, ref buffer, ref spare);
                Visit(bytes, 0, 0, firstTarget);
                return;
            }
            var range = ranges[axis];
            int size = layout.Grid.Chunk[axis];
            for (int i = 0; i < range.Count; i += current[axis].Count)
            {
                var (place, offset) = Math.DivRem(range[i], size);
                current[axis] = new(offset, i, Math.Min(range.Count - i, (size - 1 - offset) / range.Step + 1));
                VisitChunks(axis + 1, number * layout.Grid.Along[axis] + place);
            }
        }

        /// <summary>A chunk that was never written has no bytes.</summary>
        private void Visit(Span<byte> bytes, int axis, long source, long target)
        {
            var piece = current[axis];
            int step = ranges[axis].Step;
            source += piece.Offset * chunkStrides[axis];
            target += piece.First * targetStrides[axis];
            if (axis < ranges.Length - 1)
            {
                for (long i = 0; i < piece.Count; i++)
                    Visit(bytes, axis + 1, source + i * step * chunkStrides[axis], target + i * targetStrides[axis]);
                return;
            }
            if (bytes.IsEmpty)
            {
                sink.Take([layout.Fill], 0, piece.Count, target, targetStrides[axis]);
                return;
            }
            var type = layout.Type.Element;
            int mostPerRun = (row.Length - 1) / step + 1;
            for (int done = 0; done < piece.Count; done += mostPerRun)
            {
                int count = Math.Min(piece.Count - done, mostPerRun);
                var run = bytes.Slice((int)(source + done * step) * type.Size, ((count - 1) * step + 1) * type.Size);
                type.Decode(run, layout.Type.BigEndian, row);
                sink.Take(row, step, count, target + done * targetStrides[axis], targetStrides[axis]);
            }
        }
    }
}
