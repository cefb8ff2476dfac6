using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Formats.OpenFoam;

namespace Eso.Tests.Formats.OpenFoam;

public class FoamFieldTests
{
    private static readonly double[] Six = [1, 2, 3, 4, 5, 6];

    [Theory]
    [InlineData("internalField uniform 2;", 2)]
    [InlineData("internalField nonuniform List<scalar> 6{2};", 2)]
    [InlineData("internalField nonuniform List<scalar> (2 2/**/2 2//3\n2 2);", 2)]
    [InlineData("a 2; b { a 3; } c uniform $a; internalField ${c};", 2)]
    [InlineData("#include \"x\"\ninternalField uniform 2; boundaryField { a { code #{ } #}; } }", 2)]
    [InlineData("internalField uniform 1; boundaryField { internalField 3; } internalField uniform 2;", 2)]
    [InlineData("internalField uniform -nan;", double.NaN)]
    public void Short_forms_are_expanded(string body, double value)
    {
        using var foam = new SmallCase().WithMesh();
        foam.Write("0/p", "volScalarField", body);
        Assert.Equal(Enumerable.Repeat(value, 6), Values(foam, "p"));
    }

    [Theory]
    [InlineData("internalField uniform $a;", "'$a'")]
    [InlineData("a 1; #include \"x\"\ninternalField uniform $a;", "'$a'")]
    [InlineData("a #calc \"1 + 1\"; internalField uniform $a;", "'#calc'")]
    [InlineData("internalField #codeStream { code #{ os << 1; #}; };", "'#codeStream'")]
    [InlineData("internalField uniform 1; #include \"x\"", "'#include'")]
    [InlineData("internalField uniform 1; referenceLevel 5;", "'referenceLevel'")]
    [InlineData("internalField uniform (1 2 3);", "a uniform Scalar")]
    [InlineData("internalField nonuniform List<scalar> 2000000000{1};", "places for 6")]
    [InlineData("internalField nonuniform List<scalar> 6(1 2 3 4 5);", "5 items in place of 6")]
    [InlineData("internalField nonuniform List<scalar> 6(1 2 3", "cut short")]
    public void Values_that_are_not_plain_are_refused(string body, string fault)
    {
        using var foam = new SmallCase().WithMesh();
        foam.Write("0/p", "volScalarField", body);
        Assert.Contains(fault, Refusal(foam, "p"));
    }

    [Fact]
    public void The_variables_are_those_of_the_last_time_by_value()
    {
        using var foam = new SmallCase().WithMesh();
        foam.Field("9/T", "Scalar", 1, Six);
        foam.Field("20.orig/T", "Scalar", 1, Six);
        foam.Write("1e+01/R", "volSymmTensorField", "internalField uniform (11 12 13 22 23 33);");
        foam.Write("1e+01/d", "pointVectorField", "v (1 2 3); internalField uniform $v;");
        foam.Write("1e+01/phi", "surfaceScalarField", "internalField uniform 0;");
        File.WriteAllText(foam["1e+01/notes.txt"], "Converged. ");
        using var file = ArrayFile.Open(foam.Path);
        Assert.Equal([9, 10], file.Times);
        Assert.Equal([("R", true), ("d", false)], file.Variables.Select(v => (v.Name, v.IsOnCells)));
        Assert.Equal([11, 22, 33, 12, 23, 13], file.Find("R").Read().Values[^6..]);
        Assert.Equal([18, 3], file.Find("d").Read().Shape);
        Assert.Contains("each face", Refusal(foam, "phi"));
        Assert.Contains("only earlier times", Refusal(foam, "T"));
    }

    [Fact]
    public void Each_time_is_read_wherever_it_lies_and_the_mesh_is_counted_once()
    {
        using var foam = Decomposed(new SmallCase());
        foam.Field("2/p", "Scalar", 1, 6, 5, 4, 3, 2, 1);
        using var file = ArrayFile.Open(foam.Path);
        File.Delete(foam["constant/polyMesh/owner"]);
        double[][] values = [.. Enumerable.Range(0, 3).Select(time => file.AtTime(time).Find("p").Read().Values)];
        Assert.Equal([new double[6], Six, [6, 5, 4, 3, 2, 1]], values);
    }

    [Fact]
    public void An_earlier_time_has_the_cells_of_its_own_mesh()
    {
        using var foam = new SmallCase().WithMesh();
        foam.Field("1/p", "Scalar", 1, Six);
        foam.Field("2/p", "Scalar", 1, 7, 8);
        foam.Write("2/polyMesh/faces", "faceList", "0()");
        foam.Write("2/polyMesh/owner", "labelList", "2(0 1)", "note \"nCells:2\";");
        using var file = ArrayFile.Open(foam.Path);
        Assert.Equal(Six, file.AtTime(0).Find("p").Read().Values);
        Assert.Equal([7, 8], file.AtTime(1).Find("p").Read().Values);
    }

    [Fact]
    public void Short_numbers_are_parsed_to_the_last_bit() => TextFuzz.Run(3000, random =>
    {
        double number = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30));
        string text = number.ToString(random.Pick("g", "E", "F") + random.Next(1, 18));
        Assert.True(ShortDecimal.TryParse(Encoding.UTF8.GetBytes(text + ")"), out double value, out int length));
        Assert.Equal((double.Parse(text), text.Length), (value, length));
    });

    [Fact]
    public void A_false_note_does_not_set_the_length_of_a_uniform_field()
    {
        using var foam = new SmallCase().WithMesh();
        foam.Write("0/p", "volScalarField", "internalField uniform 1;");
        string owner = foam["constant/polyMesh/owner"];
        File.WriteAllText(owner, File.ReadAllText(owner).Replace("nCells:6", "nCells:7"));
        Assert.Contains("its note says 7", Refusal(foam, "p"));
    }

    [Fact]
    public void Processors_are_joined_only_if_all_are_there()
    {
        using var foam = Decomposed(new SmallCase());
        Assert.Equal(Six, Values(foam, "p"));
        double[] moved = [.. SmallCase.Points.Select(x => x + 1)];
        foam.Write("processor0/1/polyMesh/points", "vectorField", foam.Numbers(moved[24..], 3));
        foam.Write("processor1/1/polyMesh/points", "vectorField", foam.Numbers(moved[..30], 3));
        Assert.Equal(moved, MeshFile.Read(foam.Path).Points);

        Directory.Delete(foam["processor1/1"], recursive: true);
        Assert.Contains("processor1 lacks it", Refusal(foam, "p"));
        Directory.Delete(foam["processor1"], recursive: true);
        Assert.Contains("do not add up", Refusal(foam, "p"));
        Directory.Delete(foam["constant"], recursive: true);
        Assert.Contains("only in pieces", Refusal(foam, "p"));
    }

    [Fact]
    public void A_collated_case_is_refused_until_it_is_reconstructed()
    {
        using var foam = new SmallCase().WithMesh();
        foam.Field("0/p", "Scalar", 1, Six);
        Directory.CreateDirectory(foam["processors4/5"]);
        Assert.Contains("collated", Refusal(foam, "p"));
        foam.Field("5/p", "Scalar", 1, Six);
        Assert.Equal(Six, Values(foam, "p"));
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData(null, true)]
    [InlineData("LSB;label=32;scalar=64", false)]
    [InlineData("MSB;label=64;scalar=32", true)]
    public void A_damaged_case_is_refused_or_read(string? arch, bool packed)
    {
        using var foam = Decomposed(new SmallCase(arch, packed));
        string[] files = [.. Directory.GetFiles(foam[""], "*", SearchOption.AllDirectories).Order()];
        int[][] cells = MeshFile.Read(foam.Path).CellNodes();
        TextFuzz.RunAndReach(150, random =>
        {
            string file = random.Pick(files);
            byte[] whole = File.ReadAllBytes(file);
            bool cut = random.OneIn(3);
            File.WriteAllBytes(file, cut ? whole[..random.Next(whole.Length)] : random.Damage(whole));
            try
            {
                double[] values = Values(foam, "p");
                var mesh = MeshFile.Read(foam.Path);
                // Only a checksum can show a changed digit.
                if (!cut && !packed)
                    return false;
                Assert.Equal(Six, values);
                Assert.Equal(SmallCase.Points, mesh.Points);
                Assert.Equal(cells, mesh.CellNodes());
                return true;
            }
            catch (InputException e)
            {
                Assert.Contains(foam[""], e.Message);
                return false;
            }
            finally
            {
                File.WriteAllBytes(file, whole);
            }
        });
    }

    private static SmallCase Decomposed(SmallCase foam)
    {
        foam.WithMesh().Field("0/p", "Scalar", 1, new double[6]);
        foam.Processor(0, [5, 0, 2, 3], [.. Enumerable.Range(8, 10)]);
        foam.Processor(1, [1, 4], [.. Enumerable.Range(0, 10)]);
        foam.Field("processor0/1/p", "Scalar", 1, 6, 1, 3, 4);
        foam.Field("processor1/1/p", "Scalar", 1, 2, 5);
        return foam;
    }

    private static double[] Values(SmallCase foam, string name)
    {
        using var file = ArrayFile.Open(foam.Path);
        return file.Find(name).Read().Values;
    }

    private static string Refusal(SmallCase foam, string name) =>
        Assert.Throws<InputException>(() => Values(foam, name)).Message;
}
