namespace Eso.Compute.Cpu;

internal sealed class CpuBackend : IBackend
{
    public IEngine Create(INetwork network, SampleSize size, Purpose purpose, int threads, int batch) =>
        new CpuEngine(network, size, purpose, threads, batch);

    public long Bytes(INetwork network, SampleSize size, Purpose purpose, int threads, int batch) =>
        CpuEngine.Bytes(network, size, purpose, threads, batch);
}
