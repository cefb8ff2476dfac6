namespace Eso.Predictors.Neural;

internal enum Launcher
{
    None,

    /// <summary>Open MPI's mpirun.</summary>
    OpenMpi,

    /// <summary>The mpiexec of MPICH, Intel MPI and MVAPICH.</summary>
    Hydra,

    /// <summary>Slurm, Cray or MS-MPI. PMI says nothing of the library, or whether there is one.</summary>
    Pmi,

    /// <summary>Slurm with PMIx.</summary>
    Pmix,

    /// <summary>Slurm with no way for its tasks to find each other.</summary>
    Unconnected,
}

/// <summary>What a launcher has told this process through its environment.</summary>
/// <param name="LocalRank">Its number among those on its machine.</param>
internal sealed record Launch(Launcher Launcher, int Processes, int LocalRank)
{
    // Slurm's comes last, because another launcher may run inside its job.
    private static readonly string[] LocalRanks =
    [
        "OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "MV2_COMM_WORLD_LOCAL_RANK", "PALS_LOCAL_RANKID",
        "PMI_LOCAL_RANK", "SLURM_LOCALID",
    ];

    public static Launch Current => Of(Environment.GetEnvironmentVariable);

    /// <summary>Whether the launcher is part of an MPI library, which must then be there.</summary>
    public bool HasOwnLibrary => Launcher is Launcher.OpenMpi or Launcher.Hydra;

    public static Launch Of(Func<string, string?> variable)
    {
        int? Number(string name) => int.TryParse(variable(name), out int number) && number >= 0 ? number : null;
        int local = LocalRanks.Select(Number).FirstOrDefault(rank => rank is not null) ?? 0;
        if (Number("OMPI_COMM_WORLD_SIZE") is > 0 and int ranks)
            return new(Launcher.OpenMpi, ranks, local);
        if (Number("PMI_SIZE") is > 0 and int size)
            return new(variable("MPI_LOCALRANKID") is null ? Launcher.Pmi : Launcher.Hydra, size, local);
        if (Number("SLURM_STEP_NUM_TASKS") is > 0 and int tasks)
            return new(variable("PMIX_RANK") is null ? Launcher.Unconnected : Launcher.Pmix, tasks, local);
        return new(Launcher.None, 1, 0);
    }
}
