using System.Runtime.InteropServices;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public class StridedGatherTests
{
    [Fact]
    public void Matches_a_plain_loop_for_any_strides_and_selection()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 1500; trial++)
        {
            int[] shape = [.. Enumerable.Range(0, random.Next(5)).Select(_ => random.Next(1, 9))];
            // Dense in either order, or arbitrary: repeating, overlapping, and far apart.
            long[] strides = trial % 3 < 2
                ? Shapes.Strides(shape, columnMajor: trial % 3 == 1)
                : [.. shape.Select(_ => random.NextInt64(1L << random.Next(17)))];
            AxisRange[] selection = [.. shape.Select(length => RandomRange(random, length))];
            int offset = random.Next(5);
            double Position(int[] index) => offset + index.Zip(strides, (i, stride) => i * stride).Sum();
            double[] expected = [.. Selected(selection).Select(Position)];

            var variable = Counting(shape, offset, strides, new CountingStream(canSeek: trial % 2 == 0));
            Assert.Equal(expected, variable.Read(selection).Values);
        }
    }

    [Theory]
    [InlineData(300, 1)]
    [InlineData(1, 500)]
    [InlineData(100, 3)]
    [InlineData(200, 0)]
    public void Reads_and_summarises_across_many_windows(long rowStride, long columnStride)
    {
        double[] expected = [.. Indices([500, 300]).Select(i => (double)(i[0] * rowStride + i[1] * columnStride))];
        ArrayVariable Variable() =>
            Counting([500, 300], 0, [rowStride, columnStride], new CountingStream(canSeek: false));
        Assert.True(expected.SequenceEqual(Variable().Read().Values));
        Assert.Equal(new ArraySummary(0, expected.Max(), expected.Sum(), 0), Variable().Summarise());
    }

    [Fact]
    public void Reads_little_more_than_the_slice_of_a_huge_array()
    {
        var stream = new CountingStream(canSeek: true);
        var slice = Counting([100_000, 100_000], 0, [100_000, 1], stream).Read([new(99_999, -50_000, 2), new(7, 1, 2)]);
        Assert.Equal([9_999_900_007, 9_999_900_008, 4_999_900_007, 4_999_900_008], slice.Values);
        Assert.InRange(stream.BytesRead, 32, 1024);
    }

    [Fact]
    public void Needs_memory_only_for_what_it_keeps_from_a_forward_only_stream()
    {
        var variable = Counting([2000, 2000], 0, [1, 2000], new CountingStream(canSeek: false));
        long before = GC.GetAllocatedBytesForCurrentThread();
        var slice = variable.Read([new(5, 1, 2), AxisRange.All(2000)]);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Equal(6 + 1999 * 2000, slice.Values[^1]);
    }

    [Fact]
    public void Refuses_a_result_that_no_array_can_hold()
    {
        var variable = Counting([100_000, 100_000], 0, [100_000, 1], new CountingStream(canSeek: true));
        AssertRefused(() => variable.Read(), "big.npy", "slice");
    }

    private static AxisRange RandomRange(Random random, int length)
    {
        if (random.Next(3) == 0)
            return AxisRange.All(length);
        int start = random.Next(length), step = random.Next(1, 4) * (random.Next(2) * 2 - 1);
        return new(start, step, random.Next(1, (step > 0 ? length - 1 - start : start) / Math.Abs(step) + 2));
    }

    private static StridedVariable Counting(int[] shape, long offset, long[] strides, Stream stream)
    {
        var layout = new StridedLayout(ElementType.Int64, BigEndian: false, offset * sizeof(long), strides);
        return new("big.npy", "a", shape, layout, () => new ByteReader(stream, long.MaxValue));
    }

    /// <summary>The 64-bit integers 0, 1, 2, … without end.</summary>
    private sealed class CountingStream(bool canSeek) : MemoryStream
    {
        private long next;

        public long BytesRead { get; private set; }

        public override bool CanSeek => canSeek;

        public override int Read(Span<byte> buffer)
        {
            foreach (ref long value in MemoryMarshal.Cast<byte, long>(buffer))
                value = next++;
            BytesRead += buffer.Length;
            return buffer.Length;
        }

        public override long Seek(long offset, SeekOrigin loc) =>
            canSeek && loc == SeekOrigin.Current ? (next += offset / 8) * 8 : throw new NotSupportedException();
    }
}
