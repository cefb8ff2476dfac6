using System.Text.RegularExpressions;

namespace Eso.Formats.OpenFoam;

/// <summary>The kind of a field, and the reading of its internalField.</summary>
/// <param name="Type">OpenFOAM's name for one value, such as "Vector".</param>
internal sealed partial record FoamField(bool IsOnCells, string Type, string DType)
{
    /// <summary>Where xx yy zz xy yz zx lie in OpenFOAM's xx xy xz yy yz zz.</summary>
    private static readonly int[] SymmetricOrder = [0, 3, 5, 1, 4, 2];

    public int Components => Type switch { "Scalar" => 1, "Vector" => 3, "SymmTensor" => 6, _ => 9 };

    /// <summary>Reads up to the first value. A field that cannot be used is a NotSupportedException.</summary>
    public static FoamField Describe(FoamFile file)
    {
        var field = OfHeader(file);
        var entries = new FoamDictionary(file.Text);
        if (!entries.FindInternalField(afterOne: false, file.IsBinary))
            throw new InvalidDataException("it has no internalField");
        if (file.Text.Token() is var form and not "nonuniform")
            field.Uniform(entries.Value(form));
        return field;
    }

    /// <summary>[count, Components].</summary>
    /// <param name="confirmCount">Called where the file does not itself bear out the count.</param>
    public double[] Read(string path, int count, Action confirmCount)
    {
        try
        {
            double[] values = FoamFile.Read(path, file => InternalField(file, count, confirmCount));
            if (Type == "SymmTensor")
                PutInVtkOrder(values);
            return values;
        }
        catch (NotSupportedException e)
        {
            throw new InputException($"{path} cannot be used: {e.Message}. Write the values as plain numbers.", e);
        }
    }

    private static void PutInVtkOrder(double[] tensors)
    {
        Span<double> stored = stackalloc double[SymmetricOrder.Length];
        for (int first = 0; first < tensors.Length; first += stored.Length)
        {
            tensors.AsSpan(first, stored.Length).CopyTo(stored);
            for (int i = 0; i < stored.Length; i++)
                tensors[first + i] = stored[SymmetricOrder[i]];
        }
    }

    [GeneratedRegex("^(vol|point)(Scalar|Vector|SymmTensor|Tensor)Field$")]
    private static partial Regex UsableClass();

    private static FoamField OfHeader(FoamFile file)
    {
        string name = file["class"];
        if (UsableClass().Match(name) is { Success: true, Groups: var parts })
            return new(parts[1].Value == "vol", parts[2].Value, file.Scalar.Name);
        throw new NotSupportedException(name.StartsWith("surface", StringComparison.Ordinal)
            ? "it has a value for each face, not each cell or node"
            : $"it is of the class '{name}'");
    }

    private double[] InternalField(FoamFile file, int count, Action confirmCount)
    {
        if (OfHeader(file) with { DType = DType } != this)
            throw new InvalidDataException($"its class, {file["class"]}, differs from that of the field's other parts");
        var entries = new FoamDictionary(file.Text);
        double[]? values = null;
        while (entries.FindInternalField(afterOne: values is not null, file.IsBinary))
        {
            string form = file.Text.Token();
            if (form == "nonuniform")
            {
                values = Listed(file, count);
                continue;
            }
            double[] value = Uniform(entries.Value(form));
            confirmCount();
            values = [.. Enumerable.Repeat(value, count).SelectMany(tuple => tuple)];
        }
        return values ?? throw new InvalidDataException("it has no internalField");
    }

    private double[] Listed(FoamFile file, int count)
    {
        string list = $"List<{char.ToLowerInvariant(Type[0])}{Type[1..]}>";
        if (file.Text.Peek() is 'L' or '$' or '#' && file.Text.Token() is var found && found != list)
            throw found[0] == 'L' ? FoamScanner.Unexpected(found, list) : FoamDictionary.NotEvaluated(found);
        double[] values = file.Tuples(Components, count);
        file.Text.Expect(';');
        return values;
    }

    private double[] Uniform(List<string> tokens)
    {
        if (tokens.Find(token => token is ['$' or '#', ..]) is { } unknown)
            throw FoamDictionary.NotEvaluated(unknown);
        List<string> numbers = tokens switch
        {
            ["uniform", var one] when Components == 1 => [one],
            ["uniform", "(", .. var several, ")"] when Components > 1 && several.Count == Components => several,
            _ => throw FoamScanner.Unexpected(string.Join(' ', tokens), $"a uniform {Type} or a nonuniform list"),
        };
        return [.. numbers.Select(FoamScanner.ToNumber)];
    }
}
