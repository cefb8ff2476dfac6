namespace Eso.Tests;

public class SpellingTests
{
    [Theory]
    [InlineData("coef", "Did you mean 'coeff'?")]
    [InlineData("SOL", "Did you mean 'sol'?")]
    [InlineData("slo", "Did you mean 'sol'?")]
    [InlineData("pressure", "Did you mean 'runs/first/pressure'?")]
    [InlineData("q", "Choose from 'sol', 'coeff', 'runs/first/pressure'.")]
    public void Suggests_the_nearest_names(string wrong, string sentence) =>
        Assert.Equal(sentence, Spelling.Suggest(wrong, ["coeff", "sol", "runs/first/pressure"]));

    [Fact]
    public void Shortens_a_long_list() =>
        Assert.EndsWith("and 92 more.", Spelling.Suggest("q", Enumerable.Range(0, 100).Select(i => $"u{i}")));
}
