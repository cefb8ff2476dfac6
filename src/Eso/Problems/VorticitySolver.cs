using System.Numerics;

namespace Eso.Problems;

/// <summary>
/// ω_t + u·∇ω = ν Δω + 0.1 (sin 2π(x + y) + cos 2π(x + y)) on the unit torus, where ω = ∂v/∂x − ∂u/∂y.
/// Pseudo-spectral with the two-thirds rule; classical Runge–Kutta steps, with viscosity in an integrating factor.
/// An instance serves one thread.
/// </summary>
internal sealed class VorticitySolver
{
    // The method is stable while no mode turns by more than 2√2 radians in a step.
    private const double Courant = 2.8;
    private const double LongestStep = 0.1;

    // The forcing's coefficient at k = (−1, −1).
    private static readonly Complex Forcing = new(0.05, 0.05);

    private readonly int _size;
    private readonly double _viscosity;
    private readonly TorusTransform _transform;
    private readonly Complex[] _modes;

    // ω is real with mean zero, so these hold only the modes before k = 0.
    // In _modes, the opposite of mode i is ^(i + 1).
    private readonly Complex[] _omega, _stage, _rate, _next;
    private readonly (double X, double Y)[] _waves; // 2πk
    private readonly double[] _halfDecay; // the viscous decay over half a step

    public VorticitySolver(int size, double viscosity)
    {
        _size = size;
        _viscosity = viscosity;
        _transform = new TorusTransform(size);
        var width = _transform.Width;
        var half = width * width / 2;
        _modes = new Complex[width * width];
        _omega = new Complex[half];
        _stage = new Complex[half];
        _rate = new Complex[half];
        _next = new Complex[half];
        _halfDecay = new double[half];
        _waves = new (double, double)[half];
        for (var i = 0; i < half; i++)
            _waves[i] = (Math.Tau * (i % width - Reach), Math.Tau * (i / width - Reach));
    }

    /// <summary>The largest |k_x| and |k_y|.</summary>
    public int Reach => _transform.Reach;

    /// <summary>Sets the term c e^(2πik·x) of ω, and its conjugate at −k.</summary>
    public void SetMode(int kx, int ky, Complex c)
    {
        var isStored = ky * _transform.Width + kx < 0;
        _omega[Index(kx, ky)] = isStored ? c : Complex.Conjugate(c);
    }

    public void Advance(double duration)
    {
        while (duration > 0)
        {
            var speed = Rate(_omega);
            if (!double.IsFinite(speed))
                throw new InvalidOperationException("The flow has become infinite.");
            var longest = Math.Min(LongestStep, Courant / (Math.Tau * Reach * speed));
            var step = duration / Math.Ceiling(duration / longest);
            FinishStep(step);
            duration -= step;
        }
    }

    /// <summary>ω [x, y] at size × size of the nodes, written to every stride-th place.</summary>
    public void Sample(int size, Span<double> values, int stride)
    {
        Array.Clear(_modes);
        for (var i = 0; i < _omega.Length; i++)
            _modes[i] = 2.0 * _size * _size * _omega[i];
        _transform.Load(_modes);
        for (var x = 0; x < size; x++)
        {
            var line = _transform.Line(x * (_size / size));
            for (var y = 0; y < size; y++)
                values[(x * size + y) * stride] = line[y * (_size / size)].Real;
        }
    }

    // Where _omega holds the mode k, or else its opposite.
    private int Index(int kx, int ky) => _omega.Length - Math.Abs(ky * _transform.Width + kx);

    // The rest of a Runge–Kutta step of length h, where _rate is that of _omega already. Next gathers the weighted
    // rates at the middle of the step, and the last loop carries them to its end.
    private void FinishStep(double h)
    {
        Complex[] omega = _omega, stage = _stage, rate = _rate, next = _next;
        double[] decay = _halfDecay;
        for (var i = 0; i < omega.Length; i++)
        {
            var (x, y) = _waves[i];
            decay[i] = Math.Exp(-_viscosity * h / 2 * (x * x + y * y));
            stage[i] = decay[i] * (omega[i] + h / 2 * rate[i]);
            next[i] = decay[i] * (omega[i] + h / 6 * rate[i]);
        }
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
        {
            stage[i] = decay[i] * omega[i] + h / 2 * rate[i];
            next[i] += h / 3 * rate[i];
        }
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
        {
            stage[i] = decay[i] * (decay[i] * omega[i] + h * rate[i]);
            next[i] += h / 3 * rate[i];
        }
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
            omega[i] = decay[i] * next[i] + h / 6 * rate[i];
    }

    // _rate = f − u·∇ω; returns the largest |u| + |v|. In Basdevant's form, u·∇ω = (∂x² − ∂y²) uv − ∂x∂y (u² − v²),
    // and both products are parts of (u + iv)², so one complex transform each way is enough.
    private double Rate(Complex[] omega)
    {
        var modes = _modes;
        var waves = _waves;
        var scale = (double)_size * _size;

        // The modes of u + iv, from those of ω.
        modes[omega.Length] = 0;
        for (var i = 0; i < omega.Length; i++)
        {
            var (x, y) = waves[i];
            var toVelocity = scale / (x * x + y * y) * new Complex(x, y);
            modes[i] = toVelocity * omega[i];
            modes[^(i + 1)] = -toVelocity * Complex.Conjugate(omega[i]);
        }

        // Squared on the grid.
        _transform.Load(modes);
        var fastest = 0.0;
        for (var x = 0; x < _size; x++)
        {
            foreach (ref var velocity in _transform.Line(x))
            {
                var speed = Math.Abs(velocity.Real) + Math.Abs(velocity.Imaginary);
                // Negated, so that a NaN counts as faster.
                if (!(speed <= fastest))
                    fastest = speed;
                velocity *= velocity;
            }
            _transform.Replace(x);
        }
        _transform.Store(modes);

        // A mode and the conjugate of its opposite give the modes of the real part, u² − v², and of the imaginary, 2uv.
        var quarter = 0.25 / scale;
        for (var i = 0; i < omega.Length; i++)
        {
            var (x, y) = waves[i];
            var opposite = Complex.Conjugate(modes[^(i + 1)]);
            var ofProduct = new Complex(0, y * y - x * x) * (modes[i] - opposite);
            var ofSquares = 2 * x * y * (modes[i] + opposite);
            _rate[i] = quarter * (ofProduct - ofSquares);
        }
        _rate[Index(-1, -1)] += Forcing;
        return fastest;
    }
}
