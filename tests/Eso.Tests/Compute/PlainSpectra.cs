using System.Numerics;
using Eso.Geometry;

namespace Eso.Tests.Compute;

/// <summary>The baselines' layers of docs/baselines.md on one frame, by other routes than the back ends take.</summary>
internal static class PlainSpectra
{
    /// <summary>
    /// The least-squares coefficients [K, C] of x in the basis, by Gram–Schmidt and back substitution.
    /// </summary>
    public static PlainTensor Coefficients(PlainTensor basis, PlainTensor x)
    {
        int modes = basis.Channels;
        double[] Column(PlainTensor all, int c) => all.Part(0, all.Rows, c, 1).Values;
        double Dot(double[] a, double[] b) => a.Zip(b, (p, q) => p * q).Sum();
        var orthogonal = new List<double[]>();
        for (int k = 0; k < modes; k++)
        {
            double[] rest = Column(basis, k);
            foreach (double[] q in orthogonal)
            {
                double along = Dot(rest, q) / Dot(q, q);
                rest = [.. rest.Zip(q, (r, e) => r - along * e)];
            }
            orthogonal.Add(rest);
        }
        var result = PlainTensor.Of(modes, x.Channels, (_, _) => 0);
        for (int c = 0; c < x.Channels; c++)
        {
            double[] rest = Column(x, c);
            for (int k = modes - 1; k >= 0; k--)
            {
                double coefficient = Dot(rest, orthogonal[k]) / Dot(orthogonal[k], orthogonal[k]);
                result.Values[k * x.Channels + c] = coefficient;
                rest = [.. rest.Zip(Column(basis, k), (r, phi) => r - coefficient * phi)];
            }
        }
        return result;
    }

    /// <summary>A direct complex DFT of all axes at once. The weights are [((z,) y,) x, 2C, C].</summary>
    public static PlainTensor Fourier(Grid grid, PlainTensor x, int[] shape, Func<int, double> weight)
    {
        int channels = x.Channels;
        // All of these are in the order z, y, x.
        int[] lengths = [grid.Layers, grid.Rows, grid.Columns];
        int[] counts = [.. Enumerable.Repeat(1, 5 - shape.Length), .. shape[..^2]];
        double[] periods = Array.ConvertAll(lengths, n => grid.Periodic || n == 1 ? n : (n - 1) * 1.125);
        var nodes = Enumerable.Range(0, grid.Nodes);
        int[][] places = [.. nodes.Select(grid.PlaceOf).Select(at => new[] { at.Z, at.Y, at.X })];

        // The trapezoidal rule's weight.
        double Volume(int[] at)
        {
            double volume = 1;
            for (int a = 0; a < 3; a++)
            {
                bool atEnd = !grid.Periodic && lengths[a] > 1 && (at[a] == 0 || at[a] == lengths[a] - 1);
                volume = volume / periods[a] * (atEnd ? 0.5 : 1);
            }
            return volume;
        }
        double[] volumes = Array.ConvertAll(places, Volume);
        var y = PlainTensor.Of(x.Rows, channels, (_, _) => 0);
        for (int mode = 0; mode < counts[0] * counts[1] * counts[2]; mode++)
        {
            int[] k =
            [
                mode / counts[2] / counts[1] - counts[0] / 2,
                mode / counts[2] % counts[1] - counts[1] / 2,
                mode % counts[2],
            ];
            if (Enumerable.Range(0, 3).Any(a => 2 * Math.Abs(k[a]) >= periods[a]))
                continue;
            var waves = Array.ConvertAll(places, at => Complex.FromPolarCoordinates(
                1, 2 * Math.PI * (k[0] * at[0] / periods[0] + k[1] * at[1] / periods[1] + k[2] * at[2] / periods[2])));
            var mixed = new Complex[channels];
            for (int c = 0; c < channels; c++)
            {
                Complex coefficient = 0;
                for (int node = 0; node < x.Rows; node++)
                    coefficient += volumes[node] * x[node, c] * Complex.Conjugate(waves[node]);
                for (int output = 0, at = (2 * mode * channels + c) * channels; output < channels; output++, at++)
                    mixed[output] += coefficient * new Complex(weight(at), weight(at + channels * channels));
            }
            // The mode −k, which is not stored, adds the conjugate.
            for (int i = 0; i < y.Values.Length; i++)
                y.Values[i] += (k[2] > 0 ? 2 : 1) * (mixed[i % channels] * waves[i / channels]).Real;
        }
        return y;
    }

    /// <summary>Attention among the tokens [K, d], with the weights [3d, d] of queries, keys and values.</summary>
    public static PlainTensor Attend(PlainTensor tokens, Func<int, double> weight)
    {
        int count = tokens.Rows, d = tokens.Channels;
        var qkv = PlainTensor.Product(count, d, 3 * d, (k, c) => tokens[k, c], (c, output) => weight(output * d + c));
        var logits = PlainTensor.Product(
            count, d, count, (k, c) => qkv[k, c] / Math.Sqrt(d), (c, other) => qkv[other, d + c]);
        double[][] shares = [.. logits.Values.Chunk(count).Select(PlainMath.Softmax)];
        return PlainTensor.Product(
            count, count, d, (k, other) => shares[k][other], (other, c) => qkv[other, 2 * d + c]);
    }
}
