using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>Values at other times, on the line through the two nearest frames.</summary>
/// <param name="times">0 is the first frame, and 1 the last.</param>
internal sealed class FrameInterpolation(int frames, double[] times)
{
    public double[] Apply(double[] values)
    {
        int length = values.Length / frames;
        var result = new double[times.Length * length];
        foreach (var (time, frame, weight) in Terms())
            Dense.AddScaled(result.AsSpan(time * length, length), weight, values.AsSpan(frame * length, length));
        return result;
    }

    public double[] Transposed(double[] slopes)
    {
        int length = slopes.Length / times.Length;
        var result = new double[frames * length];
        foreach (var (time, frame, weight) in Terms())
            Dense.AddScaled(result.AsSpan(frame * length, length), weight, slopes.AsSpan(time * length, length));
        return result;
    }

    private IEnumerable<(int Time, int Frame, double Weight)> Terms()
    {
        foreach (var (i, time) in times.Index())
        {
            double place = time * (frames - 1);
            int before = (int)Math.Clamp(place, 0, frames - 2);
            yield return (i, before, before + 1 - place);
            yield return (i, before + 1, place - before);
        }
    }
}
