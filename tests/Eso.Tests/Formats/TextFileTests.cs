using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Settings;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class TextFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<string> Extensions => ["csv", "toml", "msh", "vtk", "vtu", "stl", "obj", "ply", "off"];

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Extensions))]
    public void Says_what_a_wrong_file_is(string extension)
    {
        void Check(string text, string kind)
        {
            string path = folder.Put("a." + extension, Encoding.UTF8.GetBytes(text));
            AssertRefused(() => Read(path), path, kind);
        }
        Check("", "is empty");
        Check("\uFEFF \r\n\r\n", "is empty");
        Check("\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "web page");
        Check("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "Git LFS");
        Check("PK\u0003\u0004" + new string('\0', 76) + new string('z', 40), "zip archive");
    }

    [Theory]
    [InlineData("a.csv")]
    [InlineData("a.toml")]
    public void A_large_file_of_another_kind_is_refused_unread(string name)
    {
        string path = folder[name];
        using (var file = File.Create(path))
            file.SetLength(64 << 20);
        Assert.Null(TextFuzz.ReadOrRefuse(path, () => Read(path)));
    }

    [Fact]
    public void Lines_equal_a_plain_split_wherever_the_buffer_ends() => TextFuzz.Run(30, random =>
    {
        string nearlyFull = "ab" + new string('x', (1 << 14) - random.Next(8));
        string[] lines = [nearlyFull, .. Enumerable.Range(0, 6).Select(_ => random.Pick("", "é °C", "1"))];
        using var stream = new MemoryStream(random.Save(string.Join('\n', lines) + "\n"));
        Assert.Equal(lines, TextFile.Lines("a", stream, "text"));
    });

    [Fact]
    public void A_line_past_the_limit_is_refused()
    {
        using var stream = new MemoryStream([.. "12\n12345"u8]);
        AssertRefused(() => _ = TextFile.Lines("a.csv", stream, "text", longest: 4).ToList(), "more than 4");
    }

    [Fact]
    public void Tables_and_meshes_share_one_code_page()
    {
        byte[] name = [0x80, 0x9a, 0xe9];
        using var table = ArrayFile.Open(folder.Put("a.csv", [.. name, .. "\n1\n"u8]));
        var head = "# vtk DataFile\nt\nASCII\nDATASET POLYDATA\nPOINTS 1 int\n0 0 0\nPOINT_DATA 1\nSCALARS "u8;
        using var mesh = ArrayFile.Open(folder.Put("a.vtk", [.. head, .. name, .. " int\n1\n"u8]));
        Assert.All([table, mesh], file => Assert.Equal([1], file.Find("€šé").Read().Values));
    }

    private static object Read(string path)
    {
        if (MeshFile.HasKnownExtension(path))
            return MeshFile.Read(path);
        if (!ArrayFile.HasKnownExtension(path))
            return RunFile.Open(path, null);
        using var file = ArrayFile.Open(path);
        return file.Find(null).Read();
    }
}
