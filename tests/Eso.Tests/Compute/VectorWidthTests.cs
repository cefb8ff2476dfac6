using System.Globalization;
using Eso.Compute.Cpu;

namespace Eso.Tests.Compute;

public class VectorWidthTests
{
    // The runtime ignores a switch that it does not know, and .ci/run would then test the widest kernels three times.
    [SkippableFact]
    public void Switching_instructions_off_narrows_the_kernels()
    {
        string? most = Environment.GetEnvironmentVariable("ESO_EXPECT_VECTOR_BITS");
        Skip.If(most is null, "Only .ci/run switches instructions off.");
        Assert.InRange(Plan.WidestVector, 128, int.Parse(most, CultureInfo.InvariantCulture));
    }
}
