using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// The samples to generate. Sample i depends on the seed and on i, not on the number of samples or threads.
/// </summary>
internal sealed class Batch
{
    private readonly int _seed, _threads;
    private readonly Action<int>? _progress;

    /// <param name="threads">0 for all cores.</param>
    /// <param name="progress">Is told the number of samples done, in order and by one thread at a time.</param>
    public Batch(int samples, int seed, int threads = 0, Action<int>? progress = null)
    {
        if (samples < 1)
            throw new InputException($"Cannot generate {samples} samples; ask for at least 1.");
        if (threads < 0)
            throw new InputException($"Cannot run on {threads} threads; give a positive number, or 0 for all cores.");
        Samples = samples;
        _seed = seed;
        _threads = threads == 0 ? Environment.ProcessorCount : threads;
        _progress = progress;
    }

    public int Samples { get; }

    /// <summary>Zeros [Samples, ..shape], to be saved in single precision.</summary>
    public NamedArray Variable(string name, params int[] shape)
    {
        long each = Shapes.Count(shape);
        long most = Array.MaxLength / each;
        if (Samples > most)
        {
            throw new InputException($"{Samples} samples of {string.Join('x', shape)} do not fit in one array; "
                + (most > 0 ? $"ask for at most {most}." : "ask for smaller ones."));
        }
        return new NamedArray(name, new NdArray([Samples, .. shape], new double[Samples * each]), StoredType.Float32);
    }

    /// <summary>The values of one sample of a <see cref="Variable"/>.</summary>
    public Span<double> Part(NamedArray variable, int sample)
    {
        var each = variable.Array.Values.Length / Samples;
        return variable.Array.Values.AsSpan(sample * each, each);
    }

    /// <summary>
    /// Each thread makes one worker, which may own buffers, and hands it samples with their random numbers.
    /// </summary>
    public void Run(Func<Action<int, Rng>> newWorker)
    {
        int taken = 0, done = 0;
        var reporting = new Lock();
        Parallel.For(0, Math.Min(Samples, _threads), (_, loop) =>
        {
            var solve = newWorker();
            while (!loop.IsExceptional)
            {
                var sample = Interlocked.Increment(ref taken) - 1;
                if (sample >= Samples)
                    break;
                solve(sample, new Rng(_seed, sample));
                lock (reporting)
                    _progress?.Invoke(++done);
            }
        });
    }

    /// <summary>Refuses an option outside its range.</summary>
    public static void CheckRange(string option, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
            throw new InputException($"Cannot generate with {option} {value}; choose from {least} to {most}.");
    }
}
