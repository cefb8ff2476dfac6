using System.Runtime.InteropServices;
using Eso.Geometry;
using Eso.Tests.Compute;
using TorchSharp;

namespace Eso.Torch.Tests;

/// <summary>What a GPU would run, as far as a CPU can show it.</summary>
public class DomainTests
{
    public DomainTests() => Assert.NotNull(TestLibtorch.Backend);

    [return: MarshalAs(UnmanagedType.U1)]
    private delegate bool IsCoalesced(nint tensor);

    [Theory, InlineData(4, 5), InlineData(1, 6), InlineData(3, 1)]
    public void Pooling_without_libtorchs_padding_gives_the_plain_statistics_and_gradient(int rows, int columns)
    {
        const int Channels = 3;
        var domain = SpectralDomain.Of(new Grid(rows, columns), 1);
        int length = domain.Nodes * Channels;
        float[] x = new Rng(1).Gaussians(length), weights = new Rng(2).Gaussians(length);

        // The gradient is that of Σ w (D + Q).
        double[] shift = new double[length], contrast = new double[length], gradient = new double[length];
        for (int i = 0; i < length; i++)
        {
            int node = i / Channels, count = domain.Neighbours.Count(node);
            foreach (int other in domain.Neighbours.Of(node))
            {
                int j = other * Channels + i % Channels;
                double difference = x[j] - x[i], slope = weights[i] * (1 + 2 * difference) / count;
                shift[i] += difference / count;
                contrast[i] += difference * difference / count;
                gradient[j] += slope;
                gradient[i] -= slope;
            }
        }

        using var scope = torch.NewDisposeScope();
        using var onDevice = new TorchDomain(domain, torch.CPU, []) { PadsBeforePooling = true };
        var input = Host.Upload(x, torch.CPU, domain.Nodes, Channels).requires_grad_();
        var statistics = onDevice.NeighbourStatistics(input, inFloat64: false);
        var weighting = Host.Upload(weights, torch.CPU, domain.Nodes, Channels);
        statistics[0].add(statistics[1], Scalars.One).mul(weighting).sum().backward();
        AssertClose(shift, statistics[0]);
        AssertClose(contrast, statistics[1]);
        AssertClose(gradient, input.grad);
    }

    [SkippableFact]
    public void The_laplacian_is_coalesced_in_both_precisions()
    {
        // TorchSharp cannot ask, so libtorch is asked by its C++ name.
        Skip.IfNot(OperatingSystem.IsLinux());
        string path = Directory.GetFiles(TestLibtorch.Folder, "libtorch_cpu.so", SearchOption.AllDirectories)[0];
        nint symbol = NativeLibrary.GetExport(NativeLibrary.Load(path), "_ZN2at4_ops12is_coalesced4callERKNS_6TensorE");
        var isCoalesced = Marshal.GetDelegateForFunctionPointer<IsCoalesced>(symbol);
        using var scope = torch.NewDisposeScope();
        var laplacian = TorchDomain.Laplacian(NetworkTests.RaggedMesh(11).Neighbours, torch.CPU);
        Assert.True(isCoalesced(laplacian.Handle));
        Assert.True(isCoalesced(laplacian.to(torch.ScalarType.Float32).Handle));
    }

    [Theory]
    [InlineData("cuda", 0, 4, 0), InlineData("cuda", 3, 4, 3), InlineData("cuda", 5, 4, 1), InlineData("cuda", 3, 1, 0)]
    [InlineData("cuda:2", 3, 4, 2)]
    public void The_ranks_of_a_machine_take_its_gpus_in_turn(string device, int localRank, int gpus, int expected) =>
        Assert.Equal(expected, TorchBackend.ChooseGpu(device, localRank, gpus));

    private static void AssertClose(double[] expected, torch.Tensor tensor)
    {
        var actual = new float[expected.Length];
        Host.Download(tensor, actual);
        Assert.Equal(expected, actual.Select(value => (double)value), (a, b) => Math.Abs(a - b) <= 1e-4);
    }
}
