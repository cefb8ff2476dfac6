using System.Runtime.CompilerServices;

namespace Eso.Formats.NetCdf;

/// <summary>Applies a <see cref="Packing"/> to stored numbers as they are read.</summary>
internal sealed class UnpackedVariable : ArrayVariable
{
    private readonly ArrayVariable stored;
    private readonly Packing packing;

    public UnpackedVariable(string path, ArrayVariable stored, Packing packing)
        : base(path, stored.Name, stored.Shape, stored.DType)
    {
        (this.stored, this.packing) = (stored, packing);
        IsComplex = stored.IsComplex;
    }

    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink) =>
        GatherPart(stored, selection, new Unpacker(packing, sink));

    private sealed class Unpacker(Packing packing, IRunSink sink) : IRunSink
    {
        private readonly double[] run = new double[512];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep)
        {
            for (int done = 0, length; done < count; done += length)
            {
                length = Math.Min(run.Length, count - done);
                for (int i = 0; i < length; i++)
                    run[i] = packing.Unpack(values[(done + i) * step]);
                sink.Take(run, 1, length, target + done * targetStep, targetStep);
            }
        }
    }
}
