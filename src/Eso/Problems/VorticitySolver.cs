using System.Numerics;

namespace Eso.Problems;

/// <summary>
/// ω_t + u·∇ω = ν Δω + 0.1 (sin 2π(x + y) + cos 2π(x + y)) on the unit torus, where ω = ∂v/∂x − ∂u/∂y. Pseudo-spectral with the
/// two-thirds rule; classical Runge–Kutta steps, with viscosity in an integrating factor. An instance serves one thread.
/// </summary>
internal sealed class VorticitySolver
{
    // The method is stable while no mode turns by more than 2√2 radians in a step.
    private const double Courant = 2.8, LongestStep = 0.1;

    private readonly int _size;
    private readonly double _viscosity;
    private readonly TorusTransform _transform;
    private readonly Complex[] _modes;

    // ω is real with mean zero, so these hold only the modes before k = 0. In _modes, the opposite of mode i is ^(i + 1).
    private readonly Complex[] _omega, _stage, _rate, _next;
    private readonly (double X, double Y)[] _waves; // 2πk
    private readonly double[] _halfDecay;

    public VorticitySolver(int size, double viscosity)
    {
        (_size, _viscosity, _transform) = (size, viscosity, new TorusTransform(size));
        int width = _transform.Width, half = width * width / 2;
        (_modes, _halfDecay) = (new Complex[width * width], new double[half]);
        (_omega, _stage, _rate, _next) = (new Complex[half], new Complex[half], new Complex[half], new Complex[half]);
        _waves = [.. Enumerable.Range(0, half).Select(i => (Math.Tau * (i % width - Reach), Math.Tau * (i / width - Reach)))];
    }

    /// <summary>The largest |k_x| and |k_y|.</summary>
    public int Reach => _transform.Reach;

    /// <summary>Sets the term c e^(2πik·x) of ω, and its conjugate at −k.</summary>
    public void SetMode(int kx, int ky, Complex c) => _omega[Index(kx, ky)] = ky * _transform.Width + kx < 0 ? c : Complex.Conjugate(c);

    public void Advance(double duration)
    {
        while (duration > 0)
        {
            var speed = Rate(_omega);
            if (!double.IsFinite(speed))
                throw new InvalidOperationException("The flow has become infinite.");
            var step = duration / Math.Ceiling(duration / Math.Min(LongestStep, Courant / (Math.Tau * Reach * speed)));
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

    private int Index(int kx, int ky) => _omega.Length - Math.Abs(ky * _transform.Width + kx);

    // _rate is that of _omega already.
    private void FinishStep(double h)
    {
        var (omega, stage, rate, next, decay) = (_omega, _stage, _rate, _next, _halfDecay);
        for (var i = 0; i < omega.Length; i++)
        {
            var e = decay[i] = Math.Exp(-_viscosity * h / 2 * (_waves[i].X * _waves[i].X + _waves[i].Y * _waves[i].Y));
            (stage[i], next[i]) = (e * (omega[i] + h / 2 * rate[i]), e * (omega[i] + h / 6 * rate[i]));
        }
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
            (stage[i], next[i]) = (decay[i] * omega[i] + h / 2 * rate[i], next[i] + h / 3 * rate[i]);
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
            (stage[i], next[i]) = (decay[i] * (decay[i] * omega[i] + h * rate[i]), next[i] + h / 3 * rate[i]);
        Rate(stage);
        for (var i = 0; i < omega.Length; i++)
            omega[i] = decay[i] * next[i] + h / 6 * rate[i];
    }

    // _rate = f − u·∇ω; returns the largest |u| + |v|. In Basdevant's form, u·∇ω = (∂x² − ∂y²) uv − ∂x∂y (u² − v²),
    // and both products are parts of (u + iv)², so one complex transform each way is enough.
    private double Rate(Complex[] omega)
    {
        var (modes, waves, scale) = (_modes, _waves, (double)_size * _size);
        modes[omega.Length] = 0;
        for (var i = 0; i < omega.Length; i++)
        {
            var (x, y) = waves[i];
            var toVelocity = scale / (x * x + y * y) * new Complex(x, y);
            (modes[i], modes[^(i + 1)]) = (toVelocity * omega[i], -toVelocity * Complex.Conjugate(omega[i]));
        }
        _transform.Load(modes);
        var fastest = 0.0;
        for (var x = 0; x < _size; x++)
        {
            foreach (ref var velocity in _transform.Line(x))
            {
                if (Math.Abs(velocity.Real) + Math.Abs(velocity.Imaginary) is var speed && !(speed <= fastest))
                    fastest = speed;
                velocity *= velocity;
            }
            _transform.Replace(x);
        }
        _transform.Store(modes);
        var quarter = 0.25 / scale;
        for (var i = 0; i < omega.Length; i++)
        {
            var (x, y) = waves[i];
            var opposite = Complex.Conjugate(modes[^(i + 1)]);
            _rate[i] = quarter * (new Complex(0, y * y - x * x) * (modes[i] - opposite) - 2 * x * y * (modes[i] + opposite));
        }
        _rate[Index(-1, -1)] += new Complex(0.05, 0.05);
        return fastest;
    }
}
