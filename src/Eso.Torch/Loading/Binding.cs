using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Eso.Formats;

namespace Eso.Torch.Loading;

/// <summary>
/// Loads the native half of TorchSharp. On Linux it asks for a version of libstdc++ that Debian 12 and others lack,
/// for one symbol that it never calls. There a copy is loaded in which that need is marked weak; later loads of the
/// same name then find the copy.
/// </summary>
internal static class Binding
{
    private const string Name = "LibTorchSharp", Unneeded = "GLIBCXX_3.4.32";

    public static void Load(Action<string>? note)
    {
        string path = Find();
        string? fault = TryLoad(path);
        if (fault?.Contains(Unneeded, StringComparison.Ordinal) == true)
        {
            string copy = WeakenedCopy(path);
            fault = TryLoad(copy);
            if (fault is null)
            {
                note?.Invoke(
                    $"This system's libstdc++ lacks {Unneeded}, "
                    + $"so eso uses a copy of TorchSharp that does not ask for it: {copy}");
            }
        }
        if (fault is not null)
        {
            throw new InputException(
                $"TorchSharp does not load: {fault}. It needs an official build of libtorch {Libtorch.Version} and, "
                + "on Linux, glibc 2.34 and the libstdc++ of GCC 12, or later ones. "
                + "Use such a system or container, or give --backend cpu.");
        }
    }

    /// <summary>The system loader's own words, which come after the runtime's general advice.</summary>
    public static string Reason(Exception e) => e.Message.Trim().Split('\n')[^1].TrimEnd('.');

    private static string Find()
    {
        string file = Libtorch.FileName(Name);
        string searchPath = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "";
        string[] folders = searchPath.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        var candidates = folders.Append(AppContext.BaseDirectory).Select(folder => Path.Combine(folder, file));
        return candidates.FirstOrDefault(File.Exists) ?? throw new InputException(
            $"TorchSharp has no {file} for {RuntimeInformation.RuntimeIdentifier}. Give --backend cpu.");
    }

    private static string? TryLoad(string path)
    {
        try
        {
            NativeLibrary.Load(path);
            return null;
        }
        catch (Exception e) when (e is DllNotFoundException or BadImageFormatException)
        {
            return Reason(e);
        }
    }

    private static string WeakenedCopy(string path)
    {
        byte[] library = File.ReadAllBytes(path);
        Elf.WeakenVersionNeed(library, Unneeded);
        string cache = UserCache.Folder ?? throw NoCache("there is no home folder to keep it in");
        string digest = Convert.ToHexStringLower(SHA256.HashData(library))[..16];
        string copy = Path.Combine(cache, digest, Path.GetFileName(path));
        try
        {
            if (!File.Exists(copy) || !File.ReadAllBytes(copy).AsSpan().SequenceEqual(library))
                AtomicFile.Write(copy, stream => stream.Write(library));
            return copy;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InputException)
        {
            throw NoCache($"{copy} cannot be written", e);
        }
    }

    private static InputException NoCache(string fault, Exception? cause = null) => new(
        $"This system's libstdc++ lacks {Unneeded}, so TorchSharp needs an adjusted copy, but {fault}. "
            + "Set XDG_CACHE_HOME to a folder of your own.",
        cause);
}
