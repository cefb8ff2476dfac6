using Eso.Predictors.Neural;

namespace Eso.Tests.Training;

public sealed class LaunchTests
{
    [Theory]
    [InlineData("SLURM_NTASKS=4 SLURM_LOCALID=2", "None", 1, 0)]
    [InlineData("OMPI_COMM_WORLD_SIZE=8 OMPI_COMM_WORLD_LOCAL_RANK=3 SLURM_LOCALID=0", "OpenMpi", 8, 3)]
    [InlineData("PMI_SIZE=8 MPI_LOCALRANKID=1 PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2 SLURM_LOCALID=0", "Hydra", 8, 1)]
    [InlineData("PMI_SIZE=4 SLURM_STEP_NUM_TASKS=4 SLURM_LOCALID=2", "Pmi", 4, 2)]
    [InlineData("PMIX_RANK=5 SLURM_STEP_NUM_TASKS=6 SLURM_LOCALID=1", "Pmix", 6, 1)]
    [InlineData("SLURM_STEP_NUM_TASKS=3 SLURM_LOCALID=2", "Unconnected", 3, 2)]
    public void The_innermost_launcher_counts(string environment, string launcher, int processes, int localRank)
    {
        var variables = environment.Split(' ').Select(pair => pair.Split('=')).ToDictionary(p => p[0], p => p[1]);
        var expected = new Launch(Enum.Parse<Launcher>(launcher), processes, localRank);
        Assert.Equal(expected, Launch.Of(variables.GetValueOrDefault));
    }

    [Theory]
    [InlineData("MPICH Version:\t4.0.2", true), InlineData("MVAPICH2 Version      :\t2.3.7", true)]
    [InlineData("Intel(R) MPI Library 2021.10 for Linux* OS", true), InlineData("Microsoft MPI 10.1.12498.18", true)]
    [InlineData("MPI VERSION    : CRAY MPICH version 8.1.27.20 (ANL base 3.4a2)", true)]
    [InlineData("HPE MPT 2.23", false), InlineData("", false)]
    public void A_library_is_known_by_what_it_calls_itself(string version, bool hasMpichHandles) =>
        Assert.Equal(hasMpichHandles, MpiLibrary.HasMpichHandles(version));

    [SkippableFact]
    public void A_library_of_no_known_interface_is_refused_before_it_gets_a_handle()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        Assert.Contains("neither", Assert.Throws<InputException>(() => MpiLibrary.Find(["libm.so.6"])).Message);
    }

    [Theory]
    [InlineData("a:64-95 a:96-127", 32, 32), InlineData("a:0-7,64-71 a:0-7,72-79", 16, 12)]
    [InlineData("a:0-127 a:0-127 b:0-127", 128, 64), InlineData("a:0-8 a:0-8 a:0-8", 9, 3)]
    [InlineData("a:0-63 a:0-63", 4, 2), InlineData("a:5 a:5", 1, 1)]
    public void Ranks_divide_only_the_processors_that_they_share(string seats, int usable, int threads)
    {
        var all = Seats(seats);
        Assert.Equal(threads, all[0].FairThreads(all, usable));
    }

    [Fact]
    public void Each_machine_numbers_its_ranks_from_zero()
    {
        var all = Seats("a:0 b:0 a:1 b:1 a:2");
        Assert.Equal([0, 0, 1, 1, 2], Enumerable.Range(0, 5).Select(rank => Seat.LocalRank(all, rank)));
    }

    private static Seat[] Seats(string text) =>
        [.. text.Split(' ').Select(seat => seat.Split(':')).Select(parts => new Seat(parts[0], parts[1]))];
}
