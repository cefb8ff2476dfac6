using Eso.Formats;

namespace Eso.Tests.Formats;

/// <summary>Windows' errors are played here, with the codes that winerror.h gives them.</summary>
public sealed class HeldFileTests
{
    private readonly List<int> pauses = [];

    [Theory, InlineData(5), InlineData(32), InlineData(33), InlineData(145), InlineData(1224)]
    public void A_file_that_is_let_go_is_tried_until_it_works(int code)
    {
        int tries = 0;
        void Attempt()
        {
            if (++tries <= 3)
                throw Failure(code);
        }
        HeldFile.Retry(Attempt, onWindows: true, pauses.Add);
        Assert.Equal(4, tries);
        Assert.Equal([10, 20, 40], pauses);
    }

    [Fact]
    public void A_file_that_stays_held_fails_with_the_systems_error_after_about_five_seconds()
    {
        var failure = Failure(32);
        Assert.Same(failure, Record.Exception(() => HeldFile.Retry(() => throw failure, onWindows: true, pauses.Add)));
        Assert.InRange(pauses.Sum(), 4000, 6000);
    }

    [Theory, InlineData(112, true), InlineData(2, true), InlineData(5, false)]
    public void A_full_disk_a_missing_file_and_other_systems_fail_at_once(int code, bool onWindows)
    {
        Assert.NotNull(Record.Exception(() => HeldFile.Retry(() => throw Failure(code), onWindows, pauses.Add)));
        Assert.Empty(pauses);
    }

    [Fact]
    public void Nothing_renames_or_deletes_without_it()
    {
        string[] changes = ["Move", "MoveTo", "Replace", "Delete"];
        string[] owners = ["File", "Directory", "FileInfo", "DirectoryInfo", "FileSystemInfo"];
        bool IsChange(Mono.Cecil.Cil.Instruction step) => step.Operand is Mono.Cecil.MethodReference called
            && called.DeclaringType.Namespace == "System.IO"
            && owners.Contains(called.DeclaringType.Name) && changes.Contains(called.Name);
        using var library = Mono.Cecil.ModuleDefinition.ReadModule(typeof(HeldFile).Assembly.Location);
        var users = library.GetTypes()
            .Where(type => type.Methods.Any(method => method.HasBody && method.Body.Instructions.Any(IsChange)))
            .Select(type => type.FullName.Split('/')[0]);
        Assert.Equal([typeof(HeldFile).FullName], users.Distinct());
    }

    private static Exception Failure(int code) =>
        code == 5 ? new UnauthorizedAccessException() : new IOException("", unchecked((int)0x80070000) + code);
}
