using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Eso.Formats;

/// <summary>Shape is one chunk's, with the axes as the variable shows them: the reverse of the file's if ColumnMajor.</summary>
internal sealed record ChunkLayout(ElementType Type, bool BigEndian, int[] Shape, bool ColumnMajor);

/// <summary>
/// A chunked HDF5 dataset. PureHDF is asked for one element of each chunk that the selection touches, and the cache that it fills takes
/// the selected values instead. So each of those chunks is unpacked once, and none is kept.
/// </summary>
internal sealed class ChunkedVariable(
    string path, string name, int[] shape, ChunkLayout layout, NativeDataset dataset, Func<Func<bool>, bool> guard)
    : ArrayVariable(path, name, shape, layout.Type.Name)
{
    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        if (selection.Any(range => range.Count == 0))
            return;
        var gather = new ChunkGather(layout, Shape, selection, sink);
        guard(() =>
        {
            var corners = new DelegateSelection((ulong)gather.Count, _ => gather.Corners());
            dataset.Read(new H5DatasetAccess(ChunkCache: gather), new byte[gather.Count * layout.Type.Size].AsSpan(), corners);
            return true;
        });
    }

    /// <summary>Along one axis, Count selected indices from position First of the result lie in one chunk, the first at Offset.</summary>
    private readonly record struct Piece(int Chunk, int Offset, int First, int Count);

    /// <summary>Its axes are in the file's order, and each range ascends.</summary>
    private sealed class ChunkGather : IReadingChunkCache
    {
        private readonly ChunkLayout layout;
        private readonly IRunSink sink;
        private readonly int[] chunk, steps;
        private readonly long[] chunkStrides, targetStrides;
        private readonly List<Piece>[] pieces;
        private readonly long firstTarget;
        private readonly double[] row = new double[1 << 12];
        private readonly int[] chunksAlong;
        private readonly Piece[] current;

        public ChunkGather(ChunkLayout layout, int[] shape, IReadOnlyList<AxisRange> selection, IRunSink sink)
        {
            T[] InFileOrder<T>(IEnumerable<T> axes) => [.. layout.ColumnMajor ? axes.Reverse() : axes];
            (this.layout, this.sink) = (layout, sink);
            var ranges = InFileOrder(selection);
            chunk = InFileOrder(layout.Shape);
            chunkStrides = Shapes.Strides(chunk);
            chunksAlong = [.. InFileOrder(shape).Zip(chunk, (length, size) => (length - 1) / size + 1)];
            targetStrides = InFileOrder(Shapes.Strides([.. selection.Select(range => range.Count)]));
            (steps, pieces, current) = (new int[chunk.Length], new List<Piece>[chunk.Length], new Piece[chunk.Length]);
            for (int axis = 0; axis < chunk.Length; axis++)
            {
                var range = ranges[axis].Count == 1 ? ranges[axis] with { Step = 1 } : ranges[axis];
                if (range.Step < 0)
                {
                    firstTarget += (range.Count - 1) * targetStrides[axis];
                    (range, targetStrides[axis]) = (new(range[range.Count - 1], -range.Step, range.Count), -targetStrides[axis]);
                }
                (steps[axis], pieces[axis]) = (range.Step, []);
                for (int i = 0; i < range.Count; i += pieces[axis][^1].Count)
                {
                    var (index, offset) = Math.DivRem(range[i], chunk[axis]);
                    pieces[axis].Add(new(index, offset, i, Math.Min(range.Count - i, (chunk[axis] - 1 - offset) / range.Step + 1)));
                }
            }
            Count = Shapes.Count(pieces.Select(along => along.Count));
        }

        public long Count { get; }

        /// <summary>The first element of each chunk that is wanted. PureHDF fetches each before it asks for the next.</summary>
        public IEnumerable<Step> Corners()
        {
            for (long n = 0; n < Count; n++)
            {
                long rest = n;
                for (int axis = chunk.Length - 1; axis >= 0; rest /= pieces[axis--].Count)
                    current[axis] = pieces[axis][(int)(rest % pieces[axis].Count)];
                yield return new([.. current.Select((piece, axis) => (ulong)piece.Chunk * (ulong)chunk[axis])], 1);
            }
        }

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
        {
            var bytes = chunkReader();
            long expected = 0;
            for (int axis = 0; axis < chunk.Length; axis++)
                expected = expected * chunksAlong[axis] + current[axis].Chunk;
            if ((long)chunkIndex != expected || bytes.Length != Shapes.Count(chunk) * layout.Type.Size)
                throw new InvalidDataException("a chunk has the wrong place or size");
            Visit(bytes.Span, 0, 0, firstTarget);
            return bytes;
        }

        private void Visit(Span<byte> bytes, int axis, long source, long target)
        {
            var (piece, step, size) = (current[axis], steps[axis], layout.Type.Size);
            source += piece.Offset * chunkStrides[axis];
            target += piece.First * targetStrides[axis];
            if (axis < chunk.Length - 1)
            {
                for (long i = 0; i < piece.Count; i++)
                    Visit(bytes, axis + 1, source + i * step * chunkStrides[axis], target + i * targetStrides[axis]);
                return;
            }
            for (int done = 0, count; (count = Math.Min(piece.Count - done, (row.Length - 1) / step + 1)) > 0; done += count)
            {
                layout.Type.Decode(bytes.Slice((int)(source + done * step) * size, ((count - 1) * step + 1) * size), layout.BigEndian, row);
                sink.Take(row, step, count, target + done * targetStrides[axis], targetStrides[axis]);
            }
        }
    }
}
