namespace Eso;

/// <summary>Work tells of itself in lines of text, of which the warnings start alike.</summary>
internal static class Note
{
    public const string Warning = "warning: ";

    public static bool IsWarning(string note) => note.StartsWith(Warning, StringComparison.Ordinal);
}
