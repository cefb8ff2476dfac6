using System.Numerics;
using FftFlat;

namespace Eso.Problems;

/// <summary>
/// Fourier transforms between a periodic size × size grid and its modes |k_x|, |k_y| ≤ Reach,
/// stored as [k_y + Reach, k_x + Reach]. The grid is visited one line of constant x at a time,
/// so pointwise work happens in the cache. An instance serves one thread.
/// </summary>
internal sealed class TorusTransform(int size)
{
    // Rows are padded, or the entries of a column would all compete for one set of the cache.
    private readonly Complex[][] _rows =
        [.. Enumerable.Range(0, 2 * ReachOf(size) + 1).Select(_ => new Complex[size + 2])];
    private readonly Complex[] _line = new Complex[size];
    private readonly FastFourierTransform _fft = new(size);

    /// <summary>Under a third of the size, so that no product of two fields aliases onto a kept mode.</summary>
    public int Reach { get; } = ReachOf(size);

    public int Width => _rows.Length;

    /// <summary>Begins a visit of the field Σ modes_k e^(2πik·x) / size².</summary>
    public void Load(Complex[] modes)
    {
        for (var y = 0; y < Width; y++)
        {
            Span<Complex> row = _rows[y].AsSpan(0, size), kept = modes.AsSpan(y * Width, Width);
            kept[Reach..].CopyTo(row);
            row[(Reach + 1)..^Reach].Clear();
            kept[..Reach].CopyTo(row[^Reach..]);
            _fft.Inverse(row);
        }
    }

    /// <summary>The field along y, until the next call.</summary>
    public Span<Complex> Line(int x)
    {
        Complex[][] rows = _rows;
        Complex[] line = _line;
        var reach = Reach;
        line.AsSpan((reach + 1)..^reach).Clear();
        for (var y = 0; y < rows.Length; y++)
            line[PlaceOf(y - reach, line.Length)] = rows[y][x];
        _fft.Inverse(line);
        return line;
    }

    /// <summary>Takes back the last <see cref="Line"/>, as it has been changed.</summary>
    public void Replace(int x)
    {
        Complex[][] rows = _rows;
        Complex[] line = _line;
        var reach = Reach;
        _fft.Forward(line);
        for (var y = 0; y < rows.Length; y++)
            rows[y][x] = line[PlaceOf(y - reach, line.Length)];
    }

    /// <summary>The inverse of <see cref="Load"/>, once every line is replaced.</summary>
    public void Store(Complex[] modes)
    {
        for (var y = 0; y < Width; y++)
        {
            Span<Complex> row = _rows[y].AsSpan(0, size), kept = modes.AsSpan(y * Width, Width);
            _fft.Forward(row);
            row[..(Reach + 1)].CopyTo(kept[Reach..]);
            row[^Reach..].CopyTo(kept);
        }
    }

    private static int ReachOf(int size) => (size - 1) / 3;

    // The transform keeps negative frequencies at the end. The size is a power of two, so this is k mod size.
    private static int PlaceOf(int k, int size) => k & (size - 1);
}
