using System.Runtime.InteropServices;
using System.Text;

namespace Eso.Predictors.Neural;

/// <summary>The processes that a launcher started, joined by MPI.</summary>
internal sealed unsafe class Mpi : IPeers
{
    private readonly MpiLibrary library;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, int, nint, int> reduce;
    private readonly delegate* unmanaged<void*, int, nint, int, nint, int> broadcast;
    private byte[] own = [];

    private Mpi(MpiLibrary library)
    {
        this.library = library;
        // Only this thread calls MPI, which is the level 1, "funneled".
        int provided, rank, count;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)library.Symbol("MPI_Init_thread"))(0, 0, 1, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)library.Symbol("MPI_Comm_rank"))(library.World, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)library.Symbol("MPI_Comm_size"))(library.World, &count));
        (Rank, Count) = (rank, count);
        reduce = (delegate* unmanaged<void*, void*, int, nint, nint, int, nint, int>)library.Symbol("MPI_Reduce");
        broadcast = (delegate* unmanaged<void*, int, nint, int, nint, int>)library.Symbol("MPI_Bcast");
    }

    public int Rank { get; }

    public int Count { get; }

    /// <summary>Null for a single process, and with a warning for several that cannot reach each other.</summary>
    public static Mpi? Join(Launch launch, Action<string> note)
    {
        if (launch.Processes < 2)
            return null;
        Mpi? Alone(string fault, string remedy)
        {
            string started = $"{launch.Processes} processes were started, but {fault}";
            string choices = $"To train one model together, {remedy}. For separate jobs, give --independent.";
            // Other ranks may have found the library, and would wait for this one.
            if (launch.HasOwnLibrary)
                throw new InputException($"{started}. {choices}");
            note($"warning: {started}, so each trains alone. {choices}");
            return null;
        }
        if (launch.Launcher == Launcher.Unconnected)
            return Alone("Slurm gave them no way to reach each other", "use mpirun, or srun --mpi=pmix");

        string? chosen = Environment.GetEnvironmentVariable(MpiLibrary.Choice);
        string[] names = string.IsNullOrEmpty(chosen) ? MpiLibrary.NamesFor(launch.Launcher) : [chosen];
        string naming = $"set {MpiLibrary.Choice} to the launcher's library";
        if (MpiLibrary.Find(names) is not { } library)
            return Alone($"no MPI library ({names[0]}) is found", $"add its folder to LD_LIBRARY_PATH, or {naming}");
        var mpi = new Mpi(library);
        if (mpi.Count == launch.Processes)
            return mpi;
        mpi.Leave();
        return Alone($"the MPI library {library.Name} sees {mpi.Count}", naming);
    }

    public void Sum(Span<float> values) => Sum(MemoryMarshal.AsBytes(values), values.Length, library.Floats);

    public void Sum(Span<double> values) => Sum(MemoryMarshal.AsBytes(values), values.Length, library.Doubles);

    /// <summary>Every rank's text, on every rank.</summary>
    public string[] Gather(string text)
    {
        byte[] mine = Encoding.UTF8.GetBytes(text);
        var sizes = new double[Count];
        sizes[Rank] = mine.Length;
        Sum(sizes);
        int[] lengths = Array.ConvertAll(sizes, size => (int)size), starts = new int[Count];
        for (int rank = 1; rank < Count; rank++)
            starts[rank] = starts[rank - 1] + lengths[rank - 1];

        var all = new byte[lengths.Sum()];
        nint type = library.Bytes, symbol = library.Symbol("MPI_Allgatherv");
        var gather = (delegate* unmanaged<void*, int, nint, void*, int*, int*, nint, nint, int>)symbol;
        fixed (byte* sent = mine, received = all)
        fixed (int* counts = lengths, places = starts)
            Check(gather(sent, mine.Length, type, received, counts, places, type, library.World));
        return [.. starts.Zip(lengths, (start, length) => Encoding.UTF8.GetString(all, start, length))];
    }

    /// <summary>Only for an orderly end. If a rank exits without this, the launcher ends the others.</summary>
    public void Leave() => Check(((delegate* unmanaged<int>)library.Symbol("MPI_Finalize"))());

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
            Check(reduce(sent, result, count, type, library.Addition, 0, library.World));
            Check(broadcast(result, count, type, 0, library.World));
        }
    }
}
