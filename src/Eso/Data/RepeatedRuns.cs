using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Eso.Data;

/// <summary>Keeps runs with the same inputs on one side of a split. A copy of a training run tests nothing.</summary>
internal static class RepeatedRuns
{
    /// <summary>
    /// The same samples, parted so that none of the held-out ones has a copy among the others. Going back from the
    /// last held-out sample, each is held out with its copies until there are enough.
    /// </summary>
    /// <param name="mayMove">
    /// False where the user has named the held-out samples, which then only get a warning.
    /// </param>
    public static (SampleStore Others, SampleStore HeldOut) Apart(
        SampleStore rest, SampleStore heldOut, bool mayMove, Action<string> note)
    {
        if (heldOut.Count == 0)
            return (rest, heldOut);
        Sample[] all = [.. rest.Samples, .. heldOut.Samples];
        var keys = Array.ConvertAll(all, sample => KeyOf(sample, heldOut.History));
        var trained = keys[..rest.Count].ToHashSet();
        var repeated = heldOut.Samples.Where((_, i) => trained.Contains(keys[rest.Count + i]));
        string[] copies = [.. repeated.Select(sample => sample.Name)];
        if (copies.Length == 0)
            return (rest, heldOut);

        var sizes = keys.CountBy(key => key).ToDictionary();
        HashSet<UInt128> held = [];
        int count = 0;
        for (int i = all.Length - 1; count < heldOut.Count; i--)
            count += held.Add(keys[i]) ? sizes[keys[i]] : 0;
        string listed = Wording.Listed(copies, 5);
        string fault = $"warning: {listed} would be held out, but training runs have the same inputs.";
        if (!mayMove || count > 2 * heldOut.Count || count == all.Length)
        {
            note($"{fault} Their error may be far lower than that of new runs. Remove the copies.");
            return (rest, heldOut);
        }
        note($"{fault} The split is moved, so that all copies of a run are on one side.");
        var sides = all.Index().ToLookup(entry => held.Contains(keys[entry.Index]), entry => entry.Item);
        return (rest with { Samples = [.. sides[false]] }, heldOut with { Samples = [.. sides[true]] });
    }

    private static UInt128 KeyOf(Sample sample, int history)
    {
        var hash = new XxHash128();
        hash.Append(MemoryMarshal.AsBytes<double>(sample.Inputs.Read(sample.Domain.Nodes)));
        hash.Append(MemoryMarshal.AsBytes<double>(sample.Targets.Read(sample.Domain.Nodes, 0, history)));
        return hash.GetCurrentHashAsUInt128();
    }
}
