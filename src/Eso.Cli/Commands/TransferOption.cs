using System.CommandLine;
using Eso.Data;

namespace Eso.Cli.Commands;

internal sealed class TransferOption : Option<Transfer>
{
    public TransferOption()
        : base("--transfer")
    {
        HelpName = "resample|dilate|direct";
        Description =
            "On a grid of another resolution: interpolate to the training grid and back, or run on the new grid.";
        DefaultValueFactory = _ => Transfer.Resample;
        AcceptOnlyFromAmong(HelpName.Split('|'));
    }
}
