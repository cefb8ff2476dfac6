namespace Eso.Data;

/// <summary>
/// Settles what the sources' time axes mean. An input keeps its time axis only if that is the target's; otherwise its
/// steps are further channels. Not so in a rollout, whose steps would all see the same channels, and never learn
/// which of them is now.
/// </summary>
/// <param name="Frames">Of the target or the series.</param>
/// <param name="Forcing">The inputs of a rollout that vary in time, or did in training.</param>
internal sealed record TimeAxes(int Frames, IReadOnlyList<BoundSource> Forcing)
{
    public static TimeAxes Settle(BoundSource[] sources, Schema? trained)
    {
        BoundSource[] outputs = [.. sources.Where(source => source.Role.IsPredicted())];
        BoundSource[] inputs = [.. sources.Except(outputs)];
        int frames = OutputFrames([.. outputs.Where(output => output.Location != Location.Run)], trained);
        bool isRollout = trained?.IsRollout ?? outputs.Any(output => output.Role == Role.Series);
        foreach (var input in inputs)
        {
            int own = input.Layout.Frames;
            bool differs = own > 1 && own != frames;
            if (isRollout && differs && trained is null)
            {
                throw new InputException(
                    $"{input.Source} has {own} time steps ({input.Layout}), but the series {outputs[0].Source} has "
                    + $"{frames}. Give a value for each of the series' frames, or name that axis channel.");
            }
            if (isRollout)
                continue;
            if (input.Trained?.Layout.FoldsTime ?? differs)
            {
                input.FoldTime();
            }
            else if (input.Trained is { } before && before.Layout.Frames != own)
            {
                throw new InputException(
                    $"{input.Source} has {own} time steps, but had {before.Layout.Frames} in training. Give as many.");
            }
        }
        var varying = inputs.Where(input => input.Layout.Frames > 1 || input.Trained?.Layout.Frames > 1);
        return new TimeAxes(frames, isRollout ? [.. varying] : []);
    }

    private static int OutputFrames(BoundSource[] outputs, Schema? trained)
    {
        int? trainedFrames = trained is { IsRollout: false } ? trained.Output.Frames : null;
        int frames = trainedFrames ?? outputs.FirstOrDefault()?.Layout.Frames ?? 1;
        if (outputs.FirstOrDefault(source => source.Layout.Frames != frames) is not { } other)
            return frames;
        string standard = trainedFrames is null ? $"{outputs[0].Source}" : "the training target";
        throw new InputException(
            $"{other.Source} has {other.Layout.Frames} time steps ({other.Layout}), but {standard} has {frames}. "
            + "Cut them to the same times with a slice.");
    }
}
