using System.Text.RegularExpressions;
using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>The shape that the name of an element's type stands for, in Abaqus and CalculiX.</summary>
/// <param name="Order">For each node in VTK's order, its place in the deck's.</param>
/// <param name="MayBeOriented">Whether a further node may follow, which only turns a beam's section.</param>
internal sealed partial record AbaqusElement(CellKind Kind, int[] Order, bool MayBeOriented = false)
{
    /// <summary>Null if the type is not known.</summary>
    public static AbaqusElement? Of(string type)
    {
        static int Digits(Match match) => int.TryParse(match.Groups[1].ValueSpan, out int number) ? number : 0;
        if (Beam().Match(type) is { Success: true } beam)
            return Line(Digits(beam) == 2 ? 3 : 2)! with { MayBeOriented = true };
        if (Meridian().Match(type) is { Success: true } meridian)
            return Line(Digits(meridian) + 1);
        return Solid(Digits(Solids().Match(type)))
            ?? Face(Digits(Faces().Match(type)))
            ?? Line(Digits(Trusses().Match(type)));
    }

    /// <summary>Rigid surfaces, masses, springs, connectors, gaps and the like.</summary>
    public static bool IsNoCell(string type) => NoCell().IsMatch(type);

    private static int[] Run(int count) => [.. Enumerable.Range(0, count)];

    private static AbaqusElement? Solid(int nodes) => nodes switch
    {
        4 or 10 => new(CellKind.Tetrahedron, Run(nodes)),
        5 => new(CellKind.Pyramid, Run(nodes)),
        6 or 15 => new(CellKind.Wedge, Run(nodes)),
        8 or 20 => new(CellKind.Hexahedron, Run(nodes)),

        // The deck has the centre, then the faces z-, z+, y-, x+, y+, x-.
        27 => new(CellKind.Hexahedron, [.. Run(20), 26, 24, 23, 25, 21, 22, 20]),
        _ => null,
    };

    private static AbaqusElement? Face(int nodes) => nodes switch
    {
        3 or 6 => new(CellKind.Triangle, Run(nodes)),
        4 or 8 or 9 => new(CellKind.Quad, Run(nodes)),
        _ => null,
    };

    private static AbaqusElement? Line(int nodes) => nodes switch
    {
        2 => new(CellKind.Line, [0, 1]),
        3 => new(CellKind.Line, [0, 2, 1]),
        _ => null,
    };

    // The group is the number of nodes.
    [GeneratedRegex("^(?:(?:C|DC|DCC|AC|EMC|QC?|FC?|EC|COH)3D|SC|CSS)([0-9]+)[A-Z]*$")]
    private static partial Regex Solids();

    [GeneratedRegex("^(?:CPS|CPEG?|CG?AX|(?:DCC?|AC|COH|EMC)(?:2D|AX)|M3D|D?S|STRI)([0-9])[A-Z]*5?$")]
    private static partial Regex Faces();

    [GeneratedRegex("^(?:T[23]D|DCC?1D|AC1D)([0-9])[A-Z]*$")]
    private static partial Regex Trusses();

    // The group is the order of the interpolation. A cubic beam has two nodes.
    [GeneratedRegex("^(?:B|PIPE|ELBOW)[23]([123])[A-Z]*$")]
    private static partial Regex Beam();

    [GeneratedRegex("^(?:D?SAX|MG?AX)([12])[A-Z]*$")]
    private static partial Regex Meridian();

    [GeneratedRegex(
        "^(D$|MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|JOINT|D?GAP|DCOUP|ITT|ISL|DRAG|RB?[23]D|RAX|SFM|A?CIN|ASI)")]
    private static partial Regex NoCell();
}
