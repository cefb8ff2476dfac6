namespace Eso.Formats;

/// <summary>
/// One number from the components on another variable's last axis: "U.magnitude", "STRESS.mises", "p.real". The
/// magnitude of complex numbers is the modulus of each, so that of a complex vector's moduli is its length.
/// </summary>
internal sealed class DerivedVariable : ArrayVariable
{
    private const string MagnitudeSuffix = ".magnitude", MisesSuffix = ".mises";
    private const string RealSuffix = ".real", ImagSuffix = ".imag";

    private readonly ArrayVariable source;
    private readonly Func<ReadOnlySpan<double>, double> formula;

    private DerivedVariable(
        string path, ArrayVariable source, string suffix, Func<ReadOnlySpan<double>, double> formula)
        : base(path, source.Name + suffix, source.Shape[..^1], ElementType.Float64.Name)
    {
        this.source = source;
        this.formula = formula;
        IsOnCells = source.IsOnCells;
        Axes = source.Axes?[..^1];
    }

    /// <summary>Null if the name asks for nothing that can be derived.</summary>
    public static DerivedVariable? Named(string path, string name, Func<string, ArrayVariable> find)
    {
        int dot = name.LastIndexOf('.');
        if (dot <= 0 || name[dot..] is not (MagnitudeSuffix or MisesSuffix or RealSuffix or ImagSuffix))
            return null;
        var source = find(name[..dot]);
        InputException Refusal(string reason) => new(
            $"{path}: '{name}' cannot be computed: '{source.Name}' has the shape {Shapes.Text(source.Shape)}, "
            + $"{reason}. Name another variable, or use '{source.Name}' itself.");

        if (source.IsComplex)
        {
            return name[dot..] switch
            {
                RealSuffix => new(path, source, RealSuffix, parts => parts[0]),
                ImagSuffix => new(path, source, ImagSuffix, parts => parts[1]),
                MagnitudeSuffix => new(path, source, MagnitudeSuffix, parts => double.Hypot(parts[0], parts[1])),
                _ => throw Refusal($"and is complex, so take '{source.Name}{RealSuffix}{MisesSuffix}'"),
            };
        }
        if (name[dot..] is RealSuffix or ImagSuffix)
            throw Refusal("and is not complex");

        // The only axis of a scalar field runs over the mesh, not over components.
        bool isOnMesh = source.IsOnCells || source is MemoryVariable { IsOnNodes: true } or DerivedVariable;
        if (source.Shape.Length < (isOnMesh ? 2 : 1) || source.Axes is [.., not "channel"])
            throw Refusal("with no axis of components");
        if (name[dot..] == MagnitudeSuffix)
            return new(path, source, MagnitudeSuffix, Magnitude);
        if (source.Shape[^1] is not (4 or 6 or 9))
            throw Refusal("but a tensor's last axis has 6 components (xx yy zz xy yz zx), the first 4, or all 9");
        return new(path, source, MisesSuffix, Mises);
    }

    protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        int components = source.Shape[^1];
        double[] parts = source.Read([.. selection, AxisRange.All(components)]).Values;
        double[] values = Shapes.Allocate([.. selection.Select(range => range.Count)], Name);
        for (int i = 0; i < values.Length; i++)
            values[i] = formula(parts.AsSpan(i * components, components));
        sink.Take(values, 1, values.Length, 0, 1);
    }

    private static double Magnitude(ReadOnlySpan<double> vector)
    {
        double squares = 0;
        foreach (double component in vector)
            squares += component * component;
        return Math.Sqrt(squares);
    }

    private static double Mises(ReadOnlySpan<double> t) => t.Length switch
    {
        4 => Mises(t[0], t[1], t[2], t[3], 0, 0),
        6 => Mises(t[0], t[1], t[2], t[3], t[4], t[5]),
        _ => Mises(t[0], t[4], t[8], (t[1] + t[3]) / 2, (t[5] + t[7]) / 2, (t[2] + t[6]) / 2),
    };

    private static double Mises(double xx, double yy, double zz, double xy, double yz, double zx)
    {
        double normal = (xx - yy) * (xx - yy) + (yy - zz) * (yy - zz) + (zz - xx) * (zz - xx);
        double shear = xy * xy + yz * yz + zx * zx;
        return Math.Sqrt(normal / 2 + 3 * shear);
    }
}
