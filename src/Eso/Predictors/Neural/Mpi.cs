using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace Eso.Predictors.Neural;

/// <summary>The system's MPI library. Open MPI's handles are addresses of symbols, and MPICH's constants.</summary>
internal sealed unsafe class Mpi : IPeers
{
    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] Mpich = ["libmpi.so.12", "libmpich.so.12", "libmpi.12.dylib"];

    private readonly nint library, world, floats, doubles, addition;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, int, nint, int> reduce;
    private readonly delegate* unmanaged<void*, int, nint, int, nint, int> broadcast;
    private byte[] own = [];

    private Mpi(string[] names)
    {
        library = names.Select(Load).FirstOrDefault(found => found != 0);
        if (library == 0)
        {
            throw new InputException(
                $"An MPI launcher started eso, but {names[0]} is not found. Add its folder to LD_LIBRARY_PATH.");
        }
        (world, floats, doubles, addition) = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint all)
            ? (all, Symbol("ompi_mpi_float"), Symbol("ompi_mpi_double"), Symbol("ompi_mpi_op_sum"))
            : (0x44000000, 0x4c00040a, 0x4c00080b, 0x58000003);
        // Only this thread calls MPI, which is the level 1, "funneled".
        int provided, rank, count;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)Symbol("MPI_Init_thread"))(0, 0, 1, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)Symbol("MPI_Comm_rank"))(world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Symbol("MPI_Comm_size"))(world, &count));
        (Rank, Count) = (rank, count);
        reduce = (delegate* unmanaged<void*, void*, int, nint, nint, int, nint, int>)Symbol("MPI_Reduce");
        broadcast = (delegate* unmanaged<void*, int, nint, int, nint, int>)Symbol("MPI_Bcast");
    }

    public int Rank { get; }

    public int Count { get; }

    public static bool IsLaunched => Launch().Processes > 0;

    /// <summary>Null unless a launcher started several processes.</summary>
    public static Mpi? Join()
    {
        var (launched, names) = Launch();
        var mpi = launched > 1 ? new Mpi(names) : null;
        return mpi is null || mpi.Count == launched ? mpi : throw new InputException(
            $"{launched} processes were started, but the MPI library sees {mpi.Count}. "
            + "Use the mpirun that belongs to that library.");
    }

    /// <summary>This rank's part of the cores that it shares with others.</summary>
    public int FairThreads()
    {
        using var process = Process.GetCurrentProcess();
        string cores = $"{Environment.MachineName} {(OperatingSystem.IsLinux() ? process.ProcessorAffinity : 0)}";
        var places = new double[Count];
        places[Rank] = XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(cores));
        Sum(places);
        return Math.Max(1, Environment.ProcessorCount / places.Count(place => place == places[Rank]));
    }

    public void Sum(Span<float> values) => Sum(MemoryMarshal.AsBytes(values), values.Length, floats);

    public void Sum(Span<double> values) => Sum(MemoryMarshal.AsBytes(values), values.Length, doubles);

    /// <summary>Only for an orderly end. If a rank exits without this, the launcher ends the others.</summary>
    public void Leave() => Check(((delegate* unmanaged<int>)Symbol("MPI_Finalize"))());

    private static nint Load(string name) => NativeLibrary.TryLoad(name, out nint found) ? found : 0;

    private static (int Processes, string[] Libraries) Launch()
    {
        static int Size(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int size) ? size : 0;
        if (Size("OMPI_COMM_WORLD_SIZE") is > 0 and int ranks)
            return (ranks, OpenMpi);
        bool bySlurm = Environment.GetEnvironmentVariable("PMIX_RANK") is not null;
        if (bySlurm && Size("SLURM_STEP_NUM_TASKS") is > 0 and int tasks)
            return (tasks, [.. OpenMpi, .. Mpich]);
        return (Size("PMI_SIZE"), Mpich);
    }

    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new IOException(
                $"MPI failed with error {code}. The last checkpoint is whole: run again with --resume.");
        }
    }

    // MPI_Allreduce does not promise every rank the same rounding.
    private void Sum(Span<byte> bytes, int count, nint type)
    {
        if (own.Length < bytes.Length)
            own = new byte[bytes.Length];
        bytes.CopyTo(own);
        fixed (byte* sent = own, result = bytes)
        {
            Check(reduce(sent, result, count, type, addition, 0, world));
            Check(broadcast(result, count, type, 0, world));
        }
    }

    private nint Symbol(string name) => NativeLibrary.GetExport(library, name);
}
