namespace Eso.Predictors.Neural;

/// <summary>Which samples each step trains on. That follows from the seed and the step's number alone.</summary>
/// <param name="rotations">Under how many rotations a sample can be seen. Each epoch shows it under one.</param>
internal sealed class Batches(int samples, int size, int rotations, int seed)
{
    private readonly int[] order = new int[samples];
    private int ordered;

    public int PerEpoch { get; } = (samples - 1) / size + 1;

    /// <summary>From 1, for a step counted from 0.</summary>
    public int EpochOf(long step) => (int)(step / PerEpoch) + 1;

    /// <summary>Sample i under rotation r is r · samples + i.</summary>
    public ReadOnlyMemory<int> Of(long step)
    {
        if (ordered != EpochOf(step))
        {
            ordered = EpochOf(step);
            var rng = new Rng(seed, ordered);
            for (int i = 0; i < samples; i++)
                order[i] = rotations > 1 ? (int)(rng.NextDouble() * rotations) * samples + i : i;
            rng.Shuffle<int>(order);
        }
        int first = (int)(step % PerEpoch) * size;
        return order.AsMemory(first, Math.Min(size, samples - first));
    }
}
