using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Workflows;

/// <summary>
/// What the ranks tell each other before they train. Each step is one or more exchanges of text, and a rank that
/// fails says so in whichever comes next. So all give up together, and none waits for ever.
/// </summary>
internal sealed class Ranks(Mpi mpi)
{
    private const char Going = '+', Failing = '-';
    private const int MostDifferences = 6;

    private bool givenUp;

    public Mpi Mpi => mpi;

    /// <summary>This rank's part of its machine's cores, and its number on that machine.</summary>
    public (int Threads, int LocalRank) Place()
    {
        var own = Seat.Current;
        var parts = Exchange($"{own.Processors} {own.Host}").Select(text => text.Split(' ', 2));
        Seat[] all = [.. parts.Select(part => new Seat(part[1], part[0]))];
        return (own.FairThreads(all, Environment.ProcessorCount), Seat.LocalRank(all, mpi.Rank));
    }

    public int Total(int own) => Exchange($"{own}").Sum(text => int.Parse(text, CultureInfo.InvariantCulture));

    /// <summary>Refuses on every rank, unless all are about to do the same.</summary>
    /// <param name="checkpoint">The file that this rank resumes from, if it does.</param>
    public void CheckSameRun(RunSettings settings, FileRecord[] data, string? checkpoint)
    {
        var facts = Facts(settings, data, checkpoint);
        var own = new JsonObject
        {
            ["facts"] = JsonValues.Object(facts, fact => fact.Key, fact => fact.Value),
            ["hashes"] = JsonValues.Texts(data.Select(file => file.Hash)),
        };
        var first = JsonNode.Parse(Exchange(mpi.Rank == 0 ? own.ToJsonString() : "")[0])!;
        var expected = first["facts"]!.AsObject().ToDictionary(fact => fact.Key, fact => $"{fact.Value}");
        var otherFacts =
            from name in expected.Keys.Union(facts.Keys)
            let here = facts.GetValueOrDefault(name, "not set")
            let there = expected.GetValueOrDefault(name, "not set")
            where here != there
            select $"{name} is {here} against {there}";
        var otherData = data.Zip(first["hashes"]!.AsArray())
            .Where(pair => pair.First.Hash != $"{pair.Second}").Select(pair => $"{pair.First.Name} holds other data");

        string[] differences = Exchange(Wording.Listed([.. otherFacts, .. otherData], MostDifferences));
        int[] odd = [.. Enumerable.Range(0, mpi.Count).Where(rank => differences[rank] != "")];
        if (odd is [])
            return;
        givenUp = true;
        string others = odd.Length > 1 ? $" In all, {odd.Length} ranks differ from it." : "";
        throw new InputException(
            $"The ranks would train one model, but rank {odd[0]} differs from rank 0: {differences[odd[0]]}.{others} "
            + "Give all the same command and files, or give each --independent and its own --out.");
    }

    /// <summary>The last step: returns once every rank is ready to train.</summary>
    public void Ready() => Exchange("");

    /// <summary>For a failure at any point before <see cref="Ready"/> returns.</summary>
    public void GiveUp(string reason)
    {
        if (!givenUp)
            mpi.Gather(Failing + reason);
        givenUp = true;
    }

    // The threads and the number of the GPU may differ. Another back end or version would round differently.
    private static Dictionary<string, string> Facts(RunSettings settings, FileRecord[] data, string? checkpoint)
    {
        var facts = Fingerprint.Of(settings).ToDictionary(entry => $"--{entry.Key}", entry => entry.Value);
        facts.Remove("--threads");
        facts["--backend"] = Wording.Kebab($"{settings.Backend ?? Backend.Cpu}");
        facts["--device"] = settings.Device?.Split(':')[0] ?? "cpu";
        facts["--out"] = settings.Out!;
        facts["the number of data files"] = $"{data.Length}";
        facts["the checkpoint"] = checkpoint is null ? "none" : $"one with hash {Fingerprint.Of(checkpoint).Hash[..8]}";
        var version = typeof(Ranks).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>();
        facts["eso's version"] = $"{version?.InformationalVersion}";
        return facts;
    }

    private string[] Exchange(string text)
    {
        string[] all = mpi.Gather(Going + text);
        int failed = Array.FindIndex(all, word => word[0] == Failing);
        givenUp = failed >= 0;
        return givenUp
            ? throw new InputException($"Rank {failed} cannot take part: {all[failed][1..]}")
            : Array.ConvertAll(all, word => word[1..]);
    }
}
