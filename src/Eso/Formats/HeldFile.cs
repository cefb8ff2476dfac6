namespace Eso.Formats;

/// <summary>
/// Renames and deletes. On Windows these fail while a virus scanner or an indexer has the file open, so they wait.
/// </summary>
internal static class HeldFile
{
    // The pauses double from 10 ms, and add up to 5 s.
    private const int FirstPause = 10, Pauses = 9;

    // Windows' errors, as HRESULTs.
    private const uint AccessDenied = 0x80070005, SharingViolation = 0x80070020, LockViolation = 0x80070021;
    private const uint FolderNotEmpty = 0x80070091, StillMapped = 0x800704C8;

    public static void Move(string from, string to, bool overwrite) => Retry(() => File.Move(from, to, overwrite));

    public static void Delete(string path) => Retry(() => File.Delete(path));

    public static void Retry(Action attempt) => Retry(attempt, OperatingSystem.IsWindows(), Thread.Sleep);

    /// <param name="pause">Takes milliseconds.</param>
    public static void Retry(Action attempt, bool onWindows, Action<int> pause)
    {
        for (int failures = 0; ; failures++)
        {
            try
            {
                attempt();
                return;
            }
            catch (Exception e) when (onWindows && failures < Pauses && MayPass(e))
            {
                pause(FirstPause << failures);
            }
        }
    }

    /// <summary>For scratch files and folders. One that stays must not fail the work, or hide its fault.</summary>
    public static void Discard(string path)
    {
        try
        {
            if (Directory.Exists(path))
                Retry(() => Directory.Delete(path, recursive: true));
            else
                Delete(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Only litter remains.
        }
    }

    // A rename over an open file is "denied", as if for want of permission.
    private static bool MayPass(Exception e) =>
        (uint)e.HResult is AccessDenied or SharingViolation or LockViolation or FolderNotEmpty or StillMapped;
}
