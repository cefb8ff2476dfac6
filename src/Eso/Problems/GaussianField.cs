using System.Numerics;
using System.Runtime.InteropServices;

namespace Eso.Problems;

/// <summary>
/// A Gaussian field with covariance (−Δ + 9)⁻² on the unit square, with Neumann borders and zero mean,
/// on size × size nodes: g(x, y) = Σ ξ_kl φ_k(y) φ_l(x) / (π²(k² + l²) + 9) over (k, l) ≠ (0, 0),
/// where φ_0 = 1 and φ_k = √2 cos πkx. An instance owns its buffers, so it serves one thread.
/// </summary>
internal sealed class GaussianField
{
    private const double Shift = 9;

    private readonly int _size;
    private readonly int _pitch; // every axis is padded with zeros to whole vectors
    private readonly float[] _cosines; // [mode, node]
    private readonly float[] _amplitudes; // [k, l]
    private readonly float[] _profiles; // [k, x]
    private readonly float[] _row; // [x]

    public GaussianField(int size)
    {
        var block = Vector<float>.Count;
        _size = size;
        _pitch = (size + block - 1) / block * block;
        _cosines = new float[_pitch * _pitch];
        _amplitudes = new float[_pitch * _pitch];
        _profiles = new float[_pitch * _pitch];
        _row = new float[_pitch];
        for (var k = 0; k < size; k++)
            for (var i = 0; i < size; i++)
            {
                var cosine = double.CosPi((double)k * i / (size - 1));
                _cosines[k * _pitch + i] = k == 0 ? 1 : (float)(Math.Sqrt(2) * cosine);
            }
    }

    /// <summary>
    /// Fills field [y, x]. Low modes are drawn first, so a finer grid shows the same field in more detail.
    /// </summary>
    public void Draw(Rng rng, Span<float> field)
    {
        for (var shell = 1; shell < _size; shell++)
            for (var other = 0; other <= shell; other++)
            {
                var eigenvalue = Math.PI * Math.PI * (shell * shell + other * other);
                var deviation = 1 / (eigenvalue + Shift);
                _amplitudes[shell * _pitch + other] = (float)(deviation * rng.NextGaussian());
                if (other < shell)
                    _amplitudes[other * _pitch + shell] = (float)(deviation * rng.NextGaussian());
            }

        for (var k = 0; k < _size; k++)
            Combine(_amplitudes.AsSpan(k * _pitch), 1, _cosines, _profiles.AsSpan(k * _pitch, _pitch));
        for (var y = 0; y < _size; y++)
        {
            Combine(_cosines.AsSpan(y), _pitch, _profiles, _row);
            _row.AsSpan(0, _size).CopyTo(field[(y * _size)..]);
        }
    }

    // result = Σ_k weights[k step] rows[k], four rows to a pass.
    private void Combine(ReadOnlySpan<float> weights, int step, float[] rows, Span<float> result)
    {
        result.Clear();
        var sums = MemoryMarshal.Cast<float, Vector<float>>(result);
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(rows.AsSpan());
        var n = sums.Length;
        for (var k = 0; k < _size; k += 4)
        {
            Vector<float> w0 = new(weights[k * step]), w1 = new(weights[(k + 1) * step]);
            Vector<float> w2 = new(weights[(k + 2) * step]), w3 = new(weights[(k + 3) * step]);
            Span<Vector<float>> r0 = vectors.Slice(k * n, n), r1 = vectors.Slice((k + 1) * n, n);
            Span<Vector<float>> r2 = vectors.Slice((k + 2) * n, n), r3 = vectors.Slice((k + 3) * n, n);
            for (var x = 0; x < n; x++)
                sums[x] += w0 * r0[x] + w1 * r1[x] + (w2 * r2[x] + w3 * r3[x]);
        }
    }
}
