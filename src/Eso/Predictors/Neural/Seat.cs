using System.Globalization;

namespace Eso.Predictors.Neural;

/// <summary>Where a rank runs.</summary>
/// <param name="Processors">Those it may use, as Linux lists them: 0-3,64-67.</param>
internal sealed record Seat(string Host, string Processors)
{
    private const string Status = "/proc/self/status", Allowed = "Cpus_allowed_list:";

    // Process.ProcessorAffinity holds only the first 64.
    public static Seat Current
    {
        get
        {
            string[] status = OperatingSystem.IsLinux() && File.Exists(Status) ? File.ReadAllLines(Status) : [];
            string? line = status.FirstOrDefault(line => line.StartsWith(Allowed, StringComparison.Ordinal));
            return new(Environment.MachineName, line?[Allowed.Length..].Trim() ?? "0");
        }
    }

    /// <summary>A rank's number among those on its machine.</summary>
    public static int LocalRank(Seat[] all, int rank) => all[..rank].Count(seat => seat.Host == all[rank].Host);

    /// <summary>This rank's threads, when each processor is shared evenly among the ranks that may use it.</summary>
    /// <param name="usable">The threads that it would take alone, which a container may limit.</param>
    public int FairThreads(Seat[] all, int usable)
    {
        var users = all.Where(seat => seat.Host == Host).SelectMany(seat => seat.Numbers())
            .CountBy(processor => processor).ToDictionary();
        double share = Numbers().Average(processor => 1.0 / users[processor]);
        // A whole number must not be lost to rounding.
        return Math.Max(1, (int)(usable * share + 1e-6));
    }

    private IEnumerable<int> Numbers() => Processors.Split(',').SelectMany(range =>
    {
        int[] ends = Array.ConvertAll(range.Split('-'), end => int.Parse(end, CultureInfo.InvariantCulture));
        return Enumerable.Range(ends[0], ends[^1] - ends[0] + 1);
    });
}
