using Eso.Data;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Fills in what the user left open, to suit the data and a CPU, and refuses sizes that cannot work.</summary>
internal static class Defaults
{
    private const int HeadWidth = 16;

    public static RunSettings Fill(RunSettings given, Extent extent, int samples)
    {
        if (given.Epochs is not null && given.Minutes is not null)
            throw new InputException("Both --epochs and --minutes are given. Give one of them.");
        int width = given.Width ?? (given.Heads is int asked ? asked * ((32 + asked - 1) / asked) : 32);
        int heads = given.Heads ?? Enumerable.Range(1, Math.Max(1, width / HeadWidth)).Last(count => width % count == 0);
        if (width % heads != 0)
            throw new InputException($"--heads {heads} does not divide --width {width}. Choose a width that is a multiple of the heads.");
        if (given.Modes > extent.Nodes)
            throw new InputException($"--modes {given.Modes} is too many for {extent}. The most it has is {extent.Nodes}; lower --modes.");

        return given with
        {
            Width = width,
            Heads = heads,
            Layers = given.Layers ?? 4,
            Modes = given.Modes ?? Math.Min(32, extent.Nodes),
            Positions = given.Positions ?? Positions.Basis,
            Dilation = given.Dilation ?? 1,
            NormaliseInput = given.NormaliseInput ?? Normalisation.Channel,
            NormaliseTarget = given.NormaliseTarget ?? Normalisation.Channel,
            ParLambda = given.ParLambda ?? 0.02,
            ParGamma = given.ParGamma ?? 2,
            Epochs = given.Minutes is null ? given.Epochs ?? 30 : null,
            Batch = given.Batch ?? Math.Min(4, samples),
            Lr = given.Lr ?? 3e-3,
            Clip = given.Clip ?? 0.1,
            WeightDecay = given.WeightDecay ?? 1e-5,
            Seed = given.Seed ?? 0,
        };
    }
}
