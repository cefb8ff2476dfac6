using System.Numerics;
using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// Potential flow of speed 1 along x round Kármán–Trefftz airfoils, by conformal mapping. The map z = n (1 + qⁿ) / (1 − qⁿ), with
/// q = (ζ − 1) / (ζ + 1), takes a circle through ζ = 1 to the airfoil, a polar grid to a body-fitted one, and flow to flow.
/// </summary>
internal static class AirfoilGenerator
{
    // In radii of the circle. It makes the cells nearly square.
    private const double OuterRadius = 4.5;

    /// <summary>
    /// x, y and speed, each [samples, (columns − 1) / 4, columns]. Row 0 is the airfoil; a row runs counter-clockwise, from behind the
    /// trailing edge back to the same point.
    /// </summary>
    public static NamedArray[] Generate(Batch batch, int columns)
    {
        Batch.CheckRange("--size", columns, 9, 8193);
        var rows = (columns - 1) / 4;
        NamedArray xs = batch.Variable("x", rows, columns), ys = batch.Variable("y", rows, columns);
        var speeds = batch.Variable("speed", rows, columns);
        batch.Run(() => (sample, rng) =>
        {
            double Uniform(double low, double high) => low + (high - low) * rng.NextDouble();
            var centre = new Complex(-Uniform(0.06, 0.16), Uniform(-0.02, 0.14));
            var airfoil = new Airfoil(centre, 2 - Uniform(4, 18) / 180, double.DegreesToRadians(Uniform(-5, 10)));
            Span<double> x = batch.Part(xs, sample), y = batch.Part(ys, sample), speed = batch.Part(speeds, sample);
            for (var node = 0; node < x.Length; node++)
            {
                var radius = Math.Pow(OuterRadius, node / columns / (rows - 1.0));
                var angle = Math.Tau * (node % columns % (columns - 1)) / (columns - 1);
                (var position, speed[node]) = airfoil.At(Complex.FromPolarCoordinates(radius, angle));
                (x[node], y[node]) = (position.Real, position.Imaginary);
            }
        });
        return [xs, ys, speeds];
    }

    /// <param name="Centre">The circle's: further left is thicker, and higher is more cambered.</param>
    /// <param name="Power">n = 2 − (the trailing edge's angle) / π.</param>
    /// <param name="Attack">The airfoil is turned nose up by this angle, so the coordinates say all there is to know.</param>
    private sealed record Airfoil(Complex Centre, double Power, double Attack)
    {
        /// <param name="polar">A point on or outside the unit circle, where 1 is the trailing edge.</param>
        public (Complex Position, double Speed) At(Complex polar)
        {
            // The flow stagnates in the corner, where the formula is 0 / 0.
            if (polar == Complex.One)
                return (Complex.One, 0);
            Complex edge = 1 - Centre, s = edge * polar, zeta = Centre + s, turn = Complex.FromPolarCoordinates(1, Attack);
            var power = Complex.Pow((zeta - 1) / (zeta + 1), Power);
            var slope = 4 * Power * Power * power / ((1 - power) * (1 - power) * (zeta * zeta - 1));

            // Stream, doublet and vortex. The Kutta condition chooses the vortex that puts a zero at the edge.
            var velocity = (s - edge) * (s + Complex.Conjugate(edge) * turn * turn) / (s * s);

            // The chord, about 4 long, is scaled to about 1, with the trailing edge at (1, 0).
            return (1 + Power * power / (1 - power) / (2 * turn), Complex.Abs(velocity / slope));
        }
    }
}
