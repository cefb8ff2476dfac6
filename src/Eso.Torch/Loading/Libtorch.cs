using System.Runtime.InteropServices;

namespace Eso.Torch.Loading;

/// <summary>
/// Finds, checks and loads the user's libtorch. This must come before any use of TorchSharp, which then finds it
/// loaded.
/// </summary>
internal static class Libtorch
{
    /// <summary>
    /// The release that TorchSharp's binding was compiled against. libtorch's C++ interface changes with each one.
    /// </summary>
    public const string Version = "2.10";

    private const string Remedy =
        $"Install PyTorch {Version} (pip install \"torch=={Version}.*\") or unpack libtorch {Version}, "
        + "and give its folder as --libtorch DIR or in ESO_LIBTORCH. See docs/long-runs.md.";

    private static readonly Lock Gate = new();
    private static string? loadedFrom;

    public static string FileName(string library)
    {
        if (OperatingSystem.IsWindows())
            return $"{library}.dll";
        return OperatingSystem.IsMacOS() ? $"lib{library}.dylib" : $"lib{library}.so";
    }

    public static void Load(string? folder, bool needsCuda, Action<string>? note)
    {
        string libraries = Find(folder);
        string PathOf(string library) => Path.Combine(libraries, FileName(library));
        if (needsCuda && !File.Exists(PathOf("torch_cuda")))
        {
            throw new InputException(
                $"--device cuda: the libtorch in {folder} was built without CUDA, "
                + $"for it has no {FileName("torch_cuda")}. "
                + $"Give a CUDA build of libtorch {Version} as --libtorch, or give --device cpu.");
        }
        lock (Gate)
        {
            if (loadedFrom is null)
            {
                CheckVersion(Open(PathOf("torch_cpu")), libraries);
                Open(PathOf("torch"));
                Binding.Load(note);
                loadedFrom = libraries;
            }
            else if (loadedFrom != libraries)
            {
                throw new InputException(
                    $"{folder}: this process has loaded the libtorch in {loadedFrom}, and can hold only one. "
                    + "Give that one.");
            }
            if (needsCuda)
                Open(PathOf("torch_cuda"));
        }
    }

    // The libraries' own folder, an unpacked libtorch or Python's torch package, or the folder that holds one of those.
    private static string Find(string? folder)
    {
        if (string.IsNullOrEmpty(folder))
            throw new InputException($"The torch back end needs libtorch, which does not come with eso. {Remedy}");
        if (!Directory.Exists(folder))
            throw new InputException($"{folder}: there is no such folder to load libtorch from. {Remedy}");
        string file = FileName("torch_cpu");
        string[] subfolders = ["", "lib", "torch/lib", "libtorch/lib"];
        foreach (string subfolder in subfolders)
        {
            string place = Path.GetFullPath(Path.Combine(folder, subfolder));
            if (File.Exists(Path.Combine(place, file)))
                return Path.TrimEndingDirectorySeparator(place);
        }
        throw new InputException(
            $"{folder} holds no libtorch: {file} is neither there nor in its lib folder. {Remedy}");
    }

    private static nint Open(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception e) when (e is DllNotFoundException or BadImageFormatException)
        {
            throw new InputException(
                $"{path} does not load: {Binding.Reason(e)}. "
                    + $"It must be whole, and built for {RuntimeInformation.RuntimeIdentifier}. {Remedy}",
                e);
        }
    }

    // The top byte is the major version and the next the minor one. Older releases lack the function.
    private static unsafe void CheckVersion(nint library, string folder)
    {
        string found = "an older version";
        if (NativeLibrary.TryGetExport(library, "aoti_torch_abi_version", out nint ask))
        {
            ulong code = ((delegate* unmanaged<ulong>)ask)();
            found = $"version {code >> 56}.{(code >> 48) & 0xff}";
        }
        if (found == $"version {Version}")
            return;
        NativeLibrary.Free(library);
        throw new InputException($"{folder} holds {found} of libtorch, and eso needs version {Version}. {Remedy}");
    }
}
