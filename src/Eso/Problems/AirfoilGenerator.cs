using System.Numerics;
using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// Potential flow of speed 1 along x round Kármán–Trefftz airfoils, by conformal mapping.
/// The map z = n (1 + qⁿ) / (1 − qⁿ), with q = (ζ − 1) / (ζ + 1), takes a circle through ζ = 1 to the airfoil,
/// a polar grid to a body-fitted one, and flow to flow.
/// </summary>
internal static class AirfoilGenerator
{
    // In radii of the circle. It makes the cells nearly square.
    private const double OuterRadius = 4.5;

    /// <summary>
    /// x, y and speed, each [samples, (columns − 1) / 4, columns]. Row 0 is the airfoil;
    /// a row runs counter-clockwise, from behind the trailing edge back to the same point.
    /// </summary>
    public static NamedArray[] Generate(Batch batch, int columns)
    {
        Batch.CheckRange("--size", columns, 9, 8193);
        var rows = (columns - 1) / 4;
        var xs = batch.Variable("x", rows, columns);
        var ys = batch.Variable("y", rows, columns);
        var speeds = batch.Variable("speed", rows, columns);
        batch.Run(() => (sample, rng) =>
        {
            var airfoil = Airfoil.Draw(rng);
            Span<double> x = batch.Part(xs, sample), y = batch.Part(ys, sample), speed = batch.Part(speeds, sample);
            for (var node = 0; node < x.Length; node++)
            {
                var (row, column) = Math.DivRem(node, columns);
                var radius = Math.Pow(OuterRadius, row / (rows - 1.0));
                // The last column repeats the first exactly.
                var angle = Math.Tau * (column % (columns - 1)) / (columns - 1);
                var flow = airfoil.At(Complex.FromPolarCoordinates(radius, angle));
                x[node] = flow.Position.Real;
                y[node] = flow.Position.Imaginary;
                speed[node] = flow.Speed;
            }
        });
        return [xs, ys, speeds];
    }

    /// <param name="Centre">The circle's: further left is thicker, and higher is more cambered.</param>
    /// <param name="Power">n = 2 − (the trailing edge's angle) / π.</param>
    /// <param name="Attack">
    /// The airfoil is turned nose up by this angle, so the coordinates say all there is to know.
    /// </param>
    private sealed record Airfoil(Complex Centre, double Power, double Attack)
    {
        public static Airfoil Draw(Rng rng)
        {
            double Uniform(double low, double high) => low + (high - low) * rng.NextDouble();
            var thickness = Uniform(0.06, 0.16);
            var camber = Uniform(-0.02, 0.14);
            var edgeDegrees = Uniform(4, 18);
            var attack = double.DegreesToRadians(Uniform(-5, 10));
            return new Airfoil(new Complex(-thickness, camber), 2 - edgeDegrees / 180, attack);
        }

        /// <param name="polar">A point on or outside the unit circle, where 1 is the trailing edge.</param>
        public (Complex Position, double Speed) At(Complex polar)
        {
            // The flow stagnates in the corner, where the formula is 0 / 0.
            if (polar == Complex.One)
                return (Complex.One, 0);

            // The trailing edge and the point, both seen from the circle's centre.
            var edge = 1 - Centre;
            var s = edge * polar;
            var zeta = Centre + s;
            var turn = Complex.FromPolarCoordinates(1, Attack);

            // qⁿ and dz/dζ.
            var power = Complex.Pow((zeta - 1) / (zeta + 1), Power);
            var slope = 4 * Power * Power * power / ((1 - power) * (1 - power) * (zeta * zeta - 1));

            // Stream, doublet and vortex. The Kutta condition chooses the vortex that puts a zero at the edge.
            var velocity = (s - edge) * (s + Complex.Conjugate(edge) * turn * turn) / (s * s);

            // The chord, about 4 long, is scaled to about 1, with the trailing edge at (1, 0).
            var position = 1 + Power * power / (1 - power) / (2 * turn);
            return (position, Complex.Abs(velocity / slope));
        }
    }
}
