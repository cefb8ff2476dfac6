namespace Eso;

internal static class Spacing
{
    /// <summary>This many evenly spaced indices below the length, from 0 on.</summary>
    public static int[] Evenly(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(i => (int)((long)i * length / count))];
}
