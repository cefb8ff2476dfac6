using System.Numerics;
using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class AirfoilTests
{
    private const int Columns = 401;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_speed_on_the_wall_induces_the_speed_everywhere_and_meets_the_kutta_condition(int seed)
    {
        var variables = AirfoilGenerator.Generate(new Batch(1, seed), Columns);
        var z = variables[0].Array.Values.Zip(variables[1].Array.Values, (x, y) => new Complex(x, y)).ToArray();
        var speed = variables[2].Array.Values;
        Assert.Equal((Columns - 1) / 4 * Columns, z.Length);

        // A vortex sheet as strong as the wall's speed, clockwise above the front stagnation point,
        // leaves the inside at rest.
        var front = Enumerable.Range(Columns / 4, Columns / 2).MinBy(i => speed[i]);
        double Induced(Complex at)
        {
            var velocity = Complex.One;
            for (var i = 1; i < Columns - 1; i++)
            {
                var length = Complex.Abs(z[i + 1] - z[i - 1]) / 2;
                var circulation = Math.Sign(front - i) * speed[i] * length;
                velocity += new Complex(0, circulation) / (Math.Tau * (at - z[i]));
            }
            return Complex.Abs(velocity);
        }
        Assert.InRange(Induced((z[Columns / 4] + z[3 * Columns / 4]) / 2), 0, 2e-3);
        for (var node = 10 * Columns; node < z.Length; node += 97)
            Assert.InRange(Induced(z[node]) - speed[node], -3e-3, 3e-3);

        // With any other circulation, the flow would race round the trailing edge.
        Assert.InRange(speed[1], 0.4, 1);
        Assert.InRange(speed[1] / speed[Columns - 2], 0.97, 1.03);
        Assert.InRange(z[..Columns].Max(point => Complex.Abs(point - 1)), 0.93, 1.07);
    }
}
