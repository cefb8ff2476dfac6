using System.Runtime.InteropServices;
using System.Text;

namespace Eso.Predictors.Neural;

/// <summary>The system's MPI library. Open MPI's handles are addresses of symbols, and MPICH's constants.</summary>
internal sealed unsafe class MpiLibrary
{
    /// <summary>The variable that names the library to use.</summary>
    public const string Choice = "ESO_MPI_LIBRARY";

    // More than any library's MPI_MAX_LIBRARY_VERSION_STRING.
    private const int LongestVersion = 1 << 16;

    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] Mpich =
        ["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12", "libmpi.12.dylib", "msmpi.dll", "impi.dll"];

    private static readonly string[] MpichFamily = ["MPICH", "MVAPICH", "Intel(R) MPI", "Microsoft MPI"];

    private readonly nint library;

    private MpiLibrary(string name, nint library)
    {
        (Name, this.library) = (name, library);
        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world))
        {
            (World, Addition) = (world, Symbol("ompi_mpi_op_sum"));
            (Bytes, Floats, Doubles) = (Symbol("ompi_mpi_byte"), Symbol("ompi_mpi_float"), Symbol("ompi_mpi_double"));
            return;
        }
        // MPI 5's common interface has other handles, whoever built it.
        if (!HasMpichHandles(Version()) || Path.GetFileName(name).Contains("mpi_abi", StringComparison.Ordinal))
        {
            throw new InputException(
                $"{name} has neither Open MPI's interface nor MPICH's. Set {Choice} to a library that has.");
        }
        (World, Addition) = (0x44000000, 0x58000003);
        (Bytes, Floats, Doubles) = (0x4c00010d, 0x4c00040a, 0x4c00080b);
    }

    public string Name { get; }

    public nint World { get; }

    public nint Addition { get; }

    public nint Bytes { get; }

    public nint Floats { get; }

    public nint Doubles { get; }

    /// <summary>The libraries that may serve this launcher, the likeliest first.</summary>
    public static string[] NamesFor(Launcher launcher) => launcher switch
    {
        Launcher.OpenMpi => OpenMpi,
        Launcher.Hydra => Mpich,
        Launcher.Pmi => [.. Mpich, .. OpenMpi],
        _ => [.. OpenMpi, .. Mpich],
    };

    /// <summary>The first that loads, or null.</summary>
    public static MpiLibrary? Find(IEnumerable<string> names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
                return new MpiLibrary(name, library);
        }
        return null;
    }

    /// <param name="version">What MPI_Get_library_version says.</param>
    public static bool HasMpichHandles(string version) =>
        MpichFamily.Any(maker => version.Contains(maker, StringComparison.Ordinal));

    public nint Symbol(string name) => NativeLibrary.GetExport(library, name);

    // The one question that takes no handle, and that may be asked before MPI_Init.
    private string Version()
    {
        if (!NativeLibrary.TryGetExport(library, "MPI_Get_library_version", out nint ask))
            return "";
        var text = new byte[LongestVersion];
        int length = 0;
        fixed (byte* start = text)
            ((delegate* unmanaged<byte*, int*, int>)ask)(start, &length);
        return Encoding.UTF8.GetString(text, 0, length);
    }
}
