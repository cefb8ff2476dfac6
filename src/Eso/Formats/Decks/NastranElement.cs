using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>Where a card of an element has its nodes.</summary>
/// <param name="Order">For each node in VTK's order, its place among the card's.</param>
/// <param name="First">The field of the first node.</param>
internal sealed record NastranElement(CellKind Kind, int Corners, int[] Order, int First = 2)
{
    /// <summary>Null if the card is no element with a shape.</summary>
    public static NastranElement? Of(string name) => name switch
    {
        "CTETRA" => new(CellKind.Tetrahedron, 4, Run(0, 10)),
        "CPYRAM" or "CPYRA" => new(CellKind.Pyramid, 5, Run(0, 13)),

        // These two list the middles of their upright edges before those of the top face; VTK lists them after.
        "CPENTA" => new(CellKind.Wedge, 6, [.. Run(0, 9), .. Run(12, 3), .. Run(9, 3)]),
        "CHEXA" => new(CellKind.Hexahedron, 8, [.. Run(0, 12), .. Run(16, 4), .. Run(12, 4)]),
        "CTRIA3" or "CTRIAR" or "CPLSTN3" or "CPLSTS3" or "CTRAX3" => new(CellKind.Triangle, 3, Run(0, 3)),
        "CTRIA6" or "CTRIAX" or "CPLSTN6" or "CPLSTS6" or "CTRAX6" => new(CellKind.Triangle, 3, Run(0, 6)),
        "CTRIAX6" or "CTAXI" => new(CellKind.Triangle, 3, [0, 2, 4, 1, 3, 5]),
        "CQUAD4" or "CQUADR" or "CSHEAR" or "CPLSTN4" or "CPLSTS4" or "CQUADX4" => new(CellKind.Quad, 4, Run(0, 4)),
        "CQUAD8" or "CPLSTN8" or "CPLSTS8" or "CQUADX8" => new(CellKind.Quad, 4, Run(0, 8)),
        "CQUAD" or "CQUAD9" or "CQUADX" => new(CellKind.Quad, 4, Run(0, 9)),
        "CROD" or "CTUBE" or "CBAR" or "CBEAM" or "CBEND" => new(CellKind.Line, 2, Run(0, 2)),
        "CBEAM3" => new(CellKind.Line, 2, Run(0, 3)),
        "CONROD" => new(CellKind.Line, 2, Run(0, 2), First: 1),
        _ => null,
    };

    /// <summary>Their numbers in VTK's order. Unless every edge has a middle node, only the corners count.</summary>
    public int[] Nodes(NastranCard card, out bool dropsMiddles)
    {
        int[] nodes = [.. Order.Select((place, i) => card.Integer(First + place, blank: i < Corners ? null : 0))];
        if (Kind == CellKind.Quad && nodes is [_, _, _, _, _, _, _, _, 0])
            nodes = nodes[..^1];
        var middles = nodes.AsSpan(Corners);
        dropsMiddles = middles.Contains(0) && middles.ContainsAnyExcept(0);
        return middles.Contains(0) ? nodes[..Corners] : nodes;
    }

    private static int[] Run(int first, int count) => [.. Enumerable.Range(first, count)];
}
