using System.Numerics;
using Eso.Data;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>Cuts what a sample is given into blocks that each have one unit, and reduces the large ones.</summary>
internal static class InputBlocks
{
    /// <summary>More parameters in an array are taken as a field, and more channels of a source as one.</summary>
    private const int MostParameters = 24, MostChannels = 8;

    private const int MostScores = 320, FewestScores = 32;

    /// <summary>A field's leading scores have a length scale each. Later ones share one by octaves.</summary>
    private const int OwnScales = 4;

    public static InputBlock[] Fit(Schema schema, int count, Func<int, Given> given, int nodes, Workers workers)
    {
        var blocks = Of(schema).ToList();
        int mostModes = Math.Max(FewestScores, MostScores / Math.Max(1, blocks.Count(one => one.IsReduced)));
        SnapshotBasis BasisOf(InputBlock block) =>
            SnapshotBasis.Of(count, i => block.In(given(i), nodes), mostModes, workers);
        return [.. blocks.Select(one => one.IsReduced ? one.Block with { Basis = BasisOf(one.Block) } : one.Block)];
    }

    /// <summary>For each score, which length scale it shares.</summary>
    public static int[] Groups(InputBlock[] blocks)
    {
        List<int> groups = [];
        foreach (var block in blocks)
        {
            int first = groups.Count > 0 ? groups[^1] + 1 : 0;
            int Within(int i) =>
                block.Basis is null || i < OwnScales ? i : OwnScales + BitOperations.Log2((uint)(i / OwnScales));
            groups.AddRange(Enumerable.Range(0, block.Scores).Select(i => first + Within(i)));
        }
        return [.. groups];
    }

    private static IEnumerable<(InputBlock Block, bool IsReduced)> Of(Schema schema)
    {
        int all = schema.InputChannels;
        int first = 0;
        foreach (var (role, _, layout) in schema.Readings.Where(reading => reading.Role <= Role.Param))
        {
            var whole = new InputBlock(first, layout.Channels, all) { IsUniform = role == Role.Param };
            bool isSplit = role == Role.Input && layout.Channels <= MostChannels;
            for (int channel = 0; isSplit && channel < layout.Channels; channel++)
                yield return (whole with { First = first + channel, Count = 1 }, true);
            if (!isSplit)
                yield return (whole, role != Role.Param || layout.Channels > MostParameters || layout.Frames > 1);
            first += layout.Channels;
        }
        if (schema.Dimensions > 0)
            yield return (new InputBlock(first, schema.Dimensions, all) { IsShape = true }, true);
        foreach (var (_, channel, components) in schema.IsRollout ? schema.Fields : [])
            yield return (new InputBlock(channel, components, schema.OutputChannels) { IsHistory = true }, true);
    }
}
