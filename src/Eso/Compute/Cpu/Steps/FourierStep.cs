using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// FNO's layer, per frame: a matrix product along each axis, a complex matrix for each mode, and the products back.
/// With few modes that is less work than an FFT. The backward pass is the same with analysis and synthesis swapped, and
/// R's conjugate transpose. Channels are padded to whole vectors throughout. No sum is split among tasks.
/// </summary>
internal sealed unsafe class FourierStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private const int MostTasks = 64;

    private readonly CpuTensor x, y, kept;
    private readonly Parameter matrices;
    private readonly FourierAxis[] axes;
    private readonly int width, padded, modes, nodes;

    // Per axis: its lines' results, one after another. The last is the spectrum [part, mode, channel].
    private readonly Region[] results;
    private readonly Region weights, adjoints, dWeights, spreadGradient;

    public FourierStep(Plan plan, CpuTensor x, Parameter matrices)
    {
        this.x = x;
        this.matrices = matrices;
        width = x.Channels;
        padded = Rows<V>.Padded(width);
        axes = FourierAxis.Of(plan.Size.Domain.Grid, matrices);
        nodes = plan.Size.Domain.Nodes;
        modes = matrices.Length / (2 * width * width);
        y = new CpuTensor(x.Rows, width);
        kept = new CpuTensor(RowKind.Frames, modes * 4 * width, needsGradient: false);
        Inputs = [x];
        Outputs = [y, kept];

        var scratch = new RegionAllocator();
        results = new Region[axes.Length];
        int lines = nodes;
        int inner = padded; // the channels times the frequencies of the axes transformed so far
        for (int axis = 0; axis < axes.Length; axis++)
        {
            lines /= plan.Size.Domain.Grid!.Lengths[axis];
            results[axis] = scratch.Add(lines * axes[axis].Rows, inner, stride: inner);
            inner *= axes[axis].Frequencies;
        }
        spreadGradient = scratch.Add(1, kept.Channels);
        plan.NeedScratch(scratch.Length);
        Region PerMode(RegionAllocator allocator) => allocator.Add(modes * 2 * width, padded, stride: padded);
        weights = PerMode(plan.Packed);
        if (plan.Trains)
        {
            adjoints = PerMode(plan.Packed);
            dWeights = PerMode(plan.Sums);
        }
    }

    public IReadOnlyList<Step> Steps => [this];

    public override IEnumerable<CpuTensor> Remembered => [kept];

    public override MultiplyAdds Executed(Workspace space)
    {
        long transforms = 2 * results.Zip(axes, (result, axis) => result.Length / padded * width * axis.Columns).Sum();
        long mix = 2L * matrices.Length;
        return new(space.Frames * (transforms + mix), space.Frames * (transforms + 2 * mix));
    }

    public override void Pack(in WeightBuffers buffers)
    {
        Matrix flat = buffers.Weights(matrices, width);
        Rows<V>.Copy(flat, weights.In(buffers.Packed).SliceColumns(0, width));
        for (int row = 0; row < adjoints.Rows; row += width)
        {
            // The conjugate transpose: real and imaginary blocks alternate.
            float sign = row / width % 2 == 0 ? 1 : -1;
            Rows<V>.Transpose(flat.Slice(row, width), adjoints.In(buffers.Packed).Slice(row, width), sign);
        }
    }

    public override void Unpack(in WeightBuffers buffers) =>
        Rows<V>.Copy(dWeights.In(buffers.Sums), buffers.Gradient(matrices, width));

    public void Forward(Workspace space) => Run(space, space.Value(x), space.Value(y), backward: false);

    public void Backward(Workspace space) => Run(space, space.Gradient(y), space.Gradient(x), backward: true);

    private void Run(Workspace space, Matrix source, Matrix destination, bool backward)
    {
        for (int frame = 0; frame < space.Frames; frame++)
        {
            Matrix from = source.Slice(frame * nodes, nodes), to = destination.Slice(frame * nodes, nodes);
            for (int axis = 0; axis < axes.Length; axis++)
                Transform(new Sweep(this, space, axis, from, ToSpectrum: true, backward));
            space.Team.For(
                Math.Min(modes, MostTasks), (Step: this, space, frame, backward),
                static (job, task, _) => job.Step.Mix(job.space, job.frame, task, job.backward));
            for (int axis = axes.Length - 1; axis >= 0; axis--)
                Transform(new Sweep(this, space, axis, to, ToSpectrum: false, backward));
        }
    }

    private static (int Start, int End) Share(int count, int task)
    {
        int tasks = Math.Min(count, MostTasks);
        return (count * task / tasks, count * (task + 1) / tasks);
    }

    private static void Transform(Sweep sweep) => sweep.Space.Team.For(
        Math.Min(sweep.Lines, MostTasks), sweep, static (sweep, task, _) => sweep.Step.TransformLines(sweep, task));

    private void TransformLines(in Sweep sweep, int task)
    {
        var axis = axes[sweep.Axis];
        Matrix spectra = results[sweep.Axis].In(sweep.Space.Scratch);
        Matrix fields = sweep.Field.SliceColumns(0, padded);
        if (sweep.Axis > 0)
        {
            float* previous = results[sweep.Axis - 1].In(sweep.Space.Scratch).Data;
            fields = new Matrix(previous, sweep.Lines * axis.Columns, spectra.Columns, spectra.Stride);
        }
        bool add = sweep.Axis == 0 && sweep.Backward && AddsTo(x);
        bool usesAnalysis = sweep.ToSpectrum != sweep.Backward;
        fixed (float* entries = usesAnalysis ? axis.Analysis : axis.Synthesis)
        {
            var transform = new Matrix(entries, axis.Rows, axis.Columns, axis.Columns);
            for (var (line, end) = Share(sweep.Lines, task); line < end; line++)
            {
                Matrix field = fields.Slice(line * axis.Columns, axis.Columns);
                Matrix spectrum = spectra.Slice(line * axis.Rows, axis.Rows);
                if (sweep.ToSpectrum)
                    Gemm<V>.Multiply(transform, field, spectrum);
                else
                    Gemm<V>.MultiplyTransposed(transform, spectrum, field, add ? field : default);
            }
        }
    }

    // In place. A complex product is the real one [re, −im; im, re] · [R_re; R_im], whose left factor is kept for R's
    // gradient.
    private void Mix(Workspace space, int frame, int task, bool backward)
    {
        for (var (mode, end) = Share(modes, task); mode < end; mode++)
        {
            var spectrum = new Matrix(results[^1].In(space.Scratch).Data + mode * padded, 2, padded, modes * padded);
            Matrix Spread(float* all) => new(all + mode * 4 * width, 2, 2 * width, 2 * width);
            Matrix OfMode(Matrix all) => all.Slice(mode * 2 * width, 2 * width);
            Matrix input = Spread(space.Value(kept).Row(frame));
            Matrix left = backward ? Spread(spreadGradient.In(space.Scratch).Data) : input;
            if (backward)
            {
                Matrix dR = OfMode(dWeights.In(space.Sums));
                Gemm<V>.MultiplyTransposed(input, spectrum, dR, dR);
            }
            float* re = spectrum.Row(0), im = spectrum.Row(1);
            float* upper = left.Row(0), lower = left.Row(1);
            for (int c = 0; c < width; c++)
            {
                float real = re[c], imaginary = im[c];
                upper[c] = real;
                upper[width + c] = -imaginary;
                lower[c] = imaginary;
                lower[width + c] = real;
            }
            Region right = backward ? adjoints : weights;
            Gemm<V>.Multiply(left, OfMode(right.In(space.Packed)), spectrum);
        }
    }

    private readonly record struct Sweep(
        FourierStep<V> Step, Workspace Space, int Axis, Matrix Field, bool ToSpectrum, bool Backward)
    {
        public int Lines => Step.results[Axis].Rows / Step.axes[Axis].Rows;
    }
}
