namespace Eso.Tests.Cli;

public class DarcySmallTests
{
    [SkippableFact]
    public void Fifteen_epochs_with_the_defaults_reach_the_bar()
    {
        string train = SharedData.File("data/darcy-small/darcy_train_16.pt");
        string test = SharedData.File("data/darcy-small/darcy_test_16.pt");
        using var folder = new TempFolder();
        string model = folder["darcy.eso"];
        EsoCall.Run("train", "--input", $"{train}:x", "--target", $"{train}:y", "--epochs", "15", "--out", model)
            .Succeeded();
        var eval = EsoCall.Run("eval", model, "--input", $"{test}:x", "--target", $"{test}:y", "--json").Succeeded();
        Assert.InRange(eval.Number("relative_l2"), 0, 8.3e-2);
    }
}
