using System.Text;
using Eso.Settings;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Training;

public sealed class RunFilePropertyTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Written_settings_come_back_however_the_file_was_saved_again() => TextFuzz.RunAndReach(50, random =>
    {
        var settings = AnySettings(random);
        string text = RunFile.Text(settings, "run.toml").Replace("\n", random.Pick("\n", "\n\n", "  # Größe\n"));
        var back = Read(random.Save(text));
        Assert.NotEmpty(Setting.All);
        Assert.All(Setting.All, setting => Assert.Equal(setting.Of(settings), setting.Of(back)));
        return settings != new RunSettings();
    });

    [Fact]
    public void A_damaged_file_is_refused_or_gives_settings_that_can_be_written_and_read_again()
    {
        folder.Put("x.npy", Npy("<f4", [2, 3], Floats(Ramp(6))));
        const string Data = "input = ['x.npy[:2,::-1]@sample,x']\ndata-note = \"A note.\"\n"
            + "[[either.t]]\ntarget = 'absent.npz:u'\n[[either.t]]\ntarget = \"x.npy\"\n";
        TextFuzz.RunAndReach(300, random =>
        {
            byte[] bytes = random.Damage(Encoding.UTF8.GetBytes(RunFile.Text(AnySettings(random), "run.toml") + Data));
            if (TextFuzz.ReadOrRefuse("run.toml", () => Read(bytes)) is not { } settings)
                return false;
            string text = RunFile.Text(settings, "run.toml");
            Assert.Equal(text, RunFile.Text(Read(Encoding.UTF8.GetBytes(text)), "run.toml"));
            return true;
        });
    }

    [Theory]
    [InlineData("lr = 0,001", "line 2", "decimal comma")]
    [InlineData("lr = 1.0D-3", "line 2", "Fortran")]
    [InlineData("periodic = True", "line 2", "lower case")]
    [InlineData("lr\u00a0= 0.5", "line 2", "no-break space")]
    [InlineData("grid = \u201c4x4\u201d", "line 2", "typographic quote")]
    [InlineData("lr =", "line 2", "Give the key a value")]
    [InlineData("My settings", "line 2", "# before a title")]
    [InlineData("; a note", "line 2", "comment with #")]
    [InlineData("```", "line 2", "Remove the lines")]
    [InlineData("width = 4", "line 2", "each key once")]
    [InlineData("out = \"results\\new.eso\"", "'out'", "single quotes")]
    [InlineData("out = \"a\\u0000.eso\"", "'out'", "control character")]
    [InlineData("out = \"C:\\udada\"", "line 2", "single ones")]
    [InlineData("out = \"results\\\"", "line 2", "single ones")]
    [InlineData("\0", "is not", "a run file")]
    public void Names_the_cause(string line, string place, string cause) =>
        AssertRefused(() => Read(Encoding.UTF8.GetBytes($"width = 8\n{line}\nlayers = 1\n")), "run.toml", place, cause);

    [Theory]
    [InlineData("out = \"C:\\")]
    [InlineData("out = \"\\u00")]
    public void A_file_that_ends_in_an_escape_is_cut_short(string text) =>
        AssertRefused(() => Read(Encoding.UTF8.GetBytes(text)), "run.toml", "cut short");

    [Theory]
    [InlineData("lr = ", "[", "")]
    [InlineData("lr = ", "{a=", "")]
    [InlineData("", "a.", "a = 1")]
    [InlineData("[", "'a' . ", "a]")]
    [InlineData("lr = {", "\"\\\"\".", "a = 1}")]
    public void Deep_nesting_is_refused(string start, string level, string end) => Assert.Null(TextFuzz.ReadOrRefuse(
        "run.toml", () => Read(Encoding.UTF8.GetBytes(start + string.Concat(Enumerable.Repeat(level, 30_000)) + end))));

    private static RunSettings AnySettings(Random random)
    {
        var settings = new RunSettings();
        var candidates = Setting.All.Where(setting => !setting.NamesFiles && setting.Name != "libtorch");
        Assert.NotEmpty(candidates);
        foreach (var setting in candidates.Where(_ => random.OneIn(5)))
        {
            string Word() => setting.Choices.Length > 0 ? random.Pick(setting.Choices)
                : setting.IsFlag ? random.Pick("true", "false")
                : random.Pick($"{random.Next(9)}", $"{Math.Pow(10, -9 * random.NextDouble())}", "é\"\\\t#");
            try
            {
                settings = setting.With(settings, setting.IsList ? [Word(), Word()] : [Word()]);
            }
            catch (InputException)
            {
                // The word is not of this setting's type or range, so the setting stays unset.
            }
        }
        return settings;
    }

    private RunSettings Read(byte[] bytes) =>
        RunFile.Open(folder.Put("run.toml", bytes), null).Under(new RunSettings());
}
