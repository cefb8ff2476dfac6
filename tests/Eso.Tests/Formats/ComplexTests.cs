using System.Text;
using Eso.Formats;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats;

public sealed class ComplexTests : IDisposable
{
    private static readonly NdArray Cube = new([3, 5, 2], Ramp(30)) { IsComplex = true };

    private readonly TempFolder folder = new();

    public static TheoryData<string> Stored => ["c.npy", "fortran.npy", "a.pt", "plain.mat", "packed.mat"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Stored))]
    public void Has_the_parts_on_a_last_axis(string name)
    {
        using var file = ArrayFile.Open(folder.Put(name, Bytes(name)));
        var variable = file.Find(null);
        Assert.True(variable.IsComplex);
        Assert.Equal(Cube.Shape, variable.Shape);
        Assert.Equal(Cube.Values, variable.Read().Values);
        MatlabAndHdf5Tests.AssertSlices(variable, Cube);
    }

    [Theory]
    [InlineData("fortran.npy")]
    [InlineData("plain.mat")]
    public void Damage_gives_a_refusal_or_a_reading(string name)
    {
        int refused = Damaged(Bytes(name), 100).Count(bytes =>
        {
            var fault = Record.Exception(() =>
            {
                using var file = ArrayFile.Open(folder.Put(name, bytes));
                file.Find(null).Read();
            });
            Assert.True(fault is null or InputException, fault?.ToString());
            return fault is not null;
        });
        Assert.True(refused >= Bytes(name).Length);
    }

    [Fact]
    public void Structs_stack_their_complex_fields()
    {
        var structs = new TestStructs([1, 2], [new() { ["p"] = Cube }, new() { ["p"] = Cube }]);
        using var file = ArrayFile.Open(folder.Put("a.mat", MatlabFiles.V5(true, false, ("runs", structs))));
        Assert.True(file.Find("runs.p").IsComplex);
        Assert.Equal([.. Cube.Values, .. Cube.Values], file.Find("runs.p").Read().Values);
    }

    [Theory]
    [InlineData("1.5e-3-2e-4i", 1.5e-3, -2e-4)]
    [InlineData("(1+2j)", 1, 2)]
    [InlineData("(-1.0e+00+-2.0e+01j)", -1, -20)]
    [InlineData("1.0 - 2.5im", 1, -2.5)]
    [InlineData("-2E-3i", 0, -2e-3)]
    [InlineData("NaN+NaNi", double.NaN, double.NaN)]
    public void A_cell_may_be_complex(string cell, double real, double imaginary)
    {
        using var file = ArrayFile.Open(folder.Put("a.csv", Encoding.UTF8.GetBytes($"x,p\n1,{cell}\n2,7\n")));
        Assert.False(file.Find("x").IsComplex);
        Assert.Equal("complex128", file.Find("p").DType);
        Assert.Equal([real, imaginary, 7, 0], file.Find("p").Read().Values);
        Assert.Equal([1, 0, real, imaginary, 2, 0, 7, 0], file.Find(null).Read().Values);
    }

    [Fact]
    public void Parts_and_moduli_are_derived()
    {
        using var file = ArrayFile.Open(folder.Put("e.txt", [.. " (3+4j)  (0-12j)\n (-8+6j)  (0+0j)\n"u8]));
        Assert.Equal([3, 0, -8, 0], file.Find("e.real").Read().Values);
        Assert.Equal([4, -12, 6, 0], file.Find("e.imag").Read().Values);
        Assert.Equal([5, 12, 10, 0], file.Find("e.magnitude").Read().Values);
        Assert.Equal([13, 10], file.Find("e.magnitude.magnitude").Read().Values);
        AssertRefused(() => file.Find("e.real.imag"), "not complex");
    }

    [Theory]
    [InlineData("a.npy", StoredType.Float32, "complex64")]
    [InlineData("a.npz", StoredType.Float64, "complex128")]
    [InlineData("a.mat", StoredType.Float32, "complex64")]
    [InlineData("a.mat", StoredType.Float64, "complex128")]
    [InlineData("a.h5", StoredType.Float32, "complex64")]
    [InlineData("a.h5", StoredType.Float64, "complex128")]
    [InlineData("a.csv", StoredType.Float32, "complex128")]
    internal void Is_written_as_complex(string name, StoredType type, string dtype)
    {
        var array = Cube with { Values = [.. Cube.Values.Select(x => x % 3 == 0 ? -x / 4 : x)] };
        ArrayWriter.Write(folder[name], [new("a", array, type)]);
        using var file = ArrayFile.Open(folder[name]);
        Assert.Equal(dtype, file.Find("a").DType);
        Assert.Equal(array.Shape, file.Find("a").Shape);
        Assert.Equal(array.Values, file.Find("a").Read().Values);
    }

    private static byte[] Bytes(string name) => name switch
    {
        "c.npy" => Npy("<c8", [3, 5], Floats(Cube.Values)),
        "fortran.npy" => Npy("<c8", [3, 5], Floats(ByColumns()), fortran: true),
        "a.pt" => TestFiles.Torch(
            new TestTensor("0", "ComplexFloat", 1, [3, 5], [1, 3]), ("0", Floats([9, 9, .. ByColumns()]))),
        _ => MatlabFiles.V5(compressed: name == "packed.mat", bigEndian: name == "packed.mat", ("z", Cube)),
    };

    private static IEnumerable<double> ByColumns() => Indices([5, 3, 2]).Select(at => 10.0 * at[1] + 2 * at[0] + at[2]);
}
