using Eso.Geometry;

namespace Eso.Data;

/// <summary>How sharply a field changes at each node.</summary>
internal static class Sensitivity
{
    /// <summary>
    /// For a field q [frames, N, channels]: the mean over frames and channels of Σ |q_j − q_i| over the neighbours j
    /// of each node i, or of their mean.
    /// </summary>
    public static void Measure(
        ReadOnlySpan<double> field, Neighbours neighbours, bool averaged, Span<double> sensitivity, int frames = 1)
    {
        int frameLength = field.Length / frames;
        int channels = frameLength / neighbours.Nodes;
        for (int node = 0; node < neighbours.Nodes; node++)
        {
            double sum = 0;
            for (int frame = 0; frame < field.Length; frame += frameLength)
            {
                foreach (int other in neighbours.Of(node))
                {
                    for (int c = frame; c < frame + channels; c++)
                        sum += Math.Abs(field[other * channels + c] - field[node * channels + c]);
                }
            }
            int terms = averaged ? Math.Max(1, neighbours.Count(node)) : 1;
            sensitivity[node] = sum / (frames * channels * terms);
        }
    }
}
