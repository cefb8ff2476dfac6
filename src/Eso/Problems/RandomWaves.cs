using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// A smooth random field in space, with mean 0 and covariance exp(−r² / 2ℓ²): a sum of plane waves with normal wave
/// vectors and uniform phases. It is a function of position, so every mesh sees the same field.
/// </summary>
internal sealed class RandomWaves
{
    private const int Count = 48;

    private readonly (Point3 Vector, double Phase)[] _waves = new (Point3, double)[Count];

    public RandomWaves(Rng rng, double length)
    {
        for (var i = 0; i < _waves.Length; i++)
        {
            var vector = 1 / length * new Point3(rng.NextGaussian(), rng.NextGaussian(), rng.NextGaussian());
            var phase = Math.Tau * rng.NextDouble();
            _waves[i] = (vector, phase);
        }
    }

    /// <summary>mean + the field, at points [N, 3].</summary>
    public double[] At(double[] points, double mean = 0)
    {
        var values = new double[points.Length / 3];
        for (var node = 0; node < values.Length; node++)
        {
            var point = Point3.At(points, node);
            var sum = 0.0;
            foreach (var (vector, phase) in _waves)
                sum += Math.Cos(vector.Dot(point) + phase);
            values[node] = mean + Math.Sqrt(2.0 / _waves.Length) * sum;
        }
        return values;
    }
}
