using System.Globalization;
using System.Numerics;

namespace Eso.Reporting.Pictures;

/// <summary>
/// A sans-serif face for printable ASCII, drawn with lines and arcs, so that pictures need no font on the machine.
/// </summary>
internal static class StrokeFont
{
    public const float CapitalHeight = 14;

    private const float Bearing = 1.8f, DigitWidth = 7.6f, SpaceAdvance = 5.5f;

    // A character, then its strokes, parted by ';'. A stroke runs through points "x,y" and elliptic arcs
    // "x,y,radius x,radius y,from,to" (degrees, anticlockwise).
    // y points up: descenders -4, baseline 0, small letters 10, capitals 14.
    private const string Outlines = """
        ! .5,14 .5,4.5; .5,.4,.4,.4,0,360
        " 0,14 0,10; 3.4,14 3.4,10
        # 2,0 4,14; 6,0 8,14; .6,9.5 10,9.5; 0,4.5 9.4,4.5
        $ 4,10,3.7,3,25,270 4,4,4,3,90,-160; 4,15.5 4,-1.5
        % 2.5,11,2.5,3,0,360; 11,3,2.5,3,0,360; 3,0 10.5,14
        & 11,0 4.6,11.3,2.6,2.7,220,-45 4.2,3.6,4.2,3.6,125,320 10.2,6.5
        ' 0,14 0,10
        ( 7,5.8,7,11,123,237
        ) -3.8,5.8,7,11,57,-57
        * 3,14 3,7.4; 0,12.4 6,9; 0,9 6,12.4
        + 0,6 8,6; 4,2 4,10
        , 1,.8 1,0 0,-2.6
        - 0,6 5,6
        . .4,.4,.4,.4,0,360
        / 0,-1.5 5.5,14.5
        0 3.8,9,3.8,5,0,180 3.8,5,3.8,5,180,360 7.6,9
        1 1,11.4 4.6,14 4.6,0
        2 3.8,10.4,3.6,3.6,165,-38 0,0 7.6,0
        3 3.6,10.7,3.5,3.3,155,-90 2.8,7.4; 3.7,3.7,3.9,3.7,90,-160
        4 6,0 6,14 -.2,3.8 8.1,3.8
        5 7,14 1.2,14 3.5,4.4,4.1,4.4,132,-150
        6 3.8,4.3,3.8,4.3,0,360; 4.5,7.5,4.5,6.5,60,180 0,4.3
        7 0,14 7.6,14 2.4,0
        8 3.8,10.8,3.3,3.2,0,360; 3.8,3.8,3.8,3.8,0,360
        9 3.8,9.7,3.8,4.3,0,360; 3.1,6.5,4.5,6.5,240,360 7.6,9.7
        : .4,.4,.4,.4,0,360; .4,9,.4,.4,0,360
        ; 1,.8 1,0 0,-2.6; 1,9,.4,.4,0,360
        < 8,10 0,6 8,2
        = 0,8.3 8,8.3; 0,3.7 8,3.7
        > 0,10 8,6 0,2
        ? 3.4,10.8,3.4,3.2,165,-50 3.3,6.2 3.3,4.4; 3.3,.4,.4,.4,0,360
        @ 6.6,5.5,2.8,3.3,0,360; 9.4,9 11.7,4.5,2.3,2.5,180,360 7,5.5,7,7.8,0,295
        A 0,0 5.3,14 10.6,0; 1.7,4.4 8.9,4.4
        B 0,7.4 4.6,10.7,3.4,3.3,-90,90 0,14 0,0 4.9,3.7,3.7,3.7,-90,90 0,7.4
        C 6.2,7,6.2,7.1,45,315
        D 0,0 0,14 4,7,6,7,90,-90 0,0
        E 8,14 0,14 0,0 8,0; 0,7.3 7.2,7.3
        F 7.8,14 0,14 0,0; 0,7.2 7,7.2
        G 6.2,7,6.2,7.1,45,320 11,6.5 6.6,6.5
        H 0,0 0,14; 9.6,0 9.6,14; 0,7.3 9.6,7.3
        I 0,0 0,14
        J 6,14 3,3.4,3,3.4,0,-170
        K 0,0 0,14; 8.6,14 0,5; 3.2,8.2 9,0
        L 0,14 0,0 7.4,0
        M 0,0 0,14 6,1 12,14 12,0
        N 0,0 0,14 9.8,0 9.8,14
        O 6,7,6,7.1,0,360
        P 0,0 0,14 4.5,10,4,4,90,-90 0,6
        Q 6,7,6,7.1,0,360; 7.2,3.4 11.8,-1.4
        R 0,0 0,14 4.5,10.2,3.9,3.8,90,-90 0,6.4; 4.6,6.4 8.8,0
        S 4.4,10.6,4,3.4,25,255 4.3,3.6,4.4,3.6,75,-160
        T 0,14 10,14; 5,14 5,0
        U 0,14 4.8,4.6,4.8,4.6,180,360 9.6,14
        V 0,14 5.2,0 10.4,14
        W 0,14 3.7,0 7.6,13.6 11.5,0 15.2,14
        X 0,0 9.6,14; 0,14 9.6,0
        Y 0,14 5,6.2 10,14; 5,6.2 5,0
        Z .3,14 9,14 0,0 9.2,0
        [ 3,15 0,15 0,-3 3,-3
        \ 0,14.5 5.5,-1.5
        ] 0,15 3,15 3,-3 0,-3
        ^ 0,8.5 3.5,14 7,8.5
        _ 0,-2.5 8,-2.5
        ` 0,14.5 2.4,12
        a 3.8,7.2,3.3,2.8,155,0 7.1,0; 7.1,5.7 3.3,2.85,3.3,2.85,90,270 3.3,3.6,3.8,3.6,270,360
        b 0,14.6 0,0; 3.9,5,3.9,5,0,360
        c 4.3,5,4.3,5,48,312
        d 7.8,14.6 7.8,0; 3.9,5,3.9,5,0,360
        e 0,5.3 4,5.3,4,4.7,0,180 4.3,5,4.3,5,180,318
        f 1.8,0 4.4,12,2.6,2.6,180,75; 0,10 5,10
        g 3.9,5.1,3.9,4.9,0,360; 7.8,10 4,-.5,3.8,3.5,0,-150
        h 0,14.6 0,0; 3.7,6.3,3.7,3.7,180,0 7.4,0
        i .3,0 .3,10; .3,13.8,.3,.3,0,360
        j 2.2,10 0,-1.8,2.2,2.2,0,-95; 2.2,13.8,.3,.3,0,360
        k 0,14.6 0,0; 6.4,10 0,3.8; 2.4,6 6.8,0
        l 0,14.6 2,2,2,2,180,275
        m 0,10 0,0; 3.1,6.7,3.1,3.3,180,0 6.2,0; 9.3,6.7,3.1,3.3,180,0 12.4,0
        n 0,10 0,0; 3.7,6.3,3.7,3.7,180,0 7.4,0
        o 4.2,5,4.2,5,0,360
        p 0,10 0,-4; 3.9,5,3.9,5,0,360
        q 7.8,10 7.8,-4; 3.9,5,3.9,5,0,360
        r 0,10 0,0; 3.8,6,3.8,4,180,80
        s 3.4,7.5,3.1,2.5,25,255 3.3,2.6,3.4,2.6,75,-160
        t 1.7,13 4.1,2.4,2.4,2.4,180,290; 0,10 5,10
        u 0,10 3.7,3.7,3.7,3.7,180,360; 7.4,10 7.4,0
        v 0,10 3.9,0 7.8,10
        w 0,10 2.9,0 6,9.8 9.1,0 12,10
        x 0,0 7.4,10; 0,10 7.4,0
        y 0,10 4,0; 7.8,10 3,-2.6 2.1,-3.7 .7,-4
        z .2,10 6.8,10 0,0 7,0
        { 4,13,2,2,90,180 0,8,2,2,0,-90 0,4,2,2,90,0 4,-1,2,2,180,270
        | 0,15 0,-4
        } 0,13,2,2,90,0 4,8,2,2,180,270 4,4,2,2,90,180 0,-1,2,2,0,-90
        ~ 2,5.6,2,1.6,170,30 6,7,2,1.6,210,350
        """;

    private static readonly Dictionary<int, Glyph> Table = Outlines.Split('\n')
        .Select(line => KeyValuePair.Create((int)line[0], Parse(line[0], line[2..])))
        .Append(new(' ', new Glyph([], SpaceAdvance)))
        .ToDictionary();

    /// <summary>One glyph per character; '?' stands for those outside printable ASCII.</summary>
    public static IEnumerable<Glyph> Glyphs(string text) =>
        text.EnumerateRunes().Select(c => Table.GetValueOrDefault(c.Value, Table['?']));

    private static Glyph Parse(char character, string outline)
    {
        var strokes = outline.Split("; ").Select(stroke => stroke.Split(' ').SelectMany(Points).ToArray()).ToArray();
        var right = char.IsAsciiDigit(character)
            ? DigitWidth + Bearing
            : strokes.Max(stroke => stroke.Max(point => point.X));
        return new([.. strokes.SelectMany(stroke => stroke.Zip(stroke.Skip(1)))], right + Bearing);
    }

    private static IEnumerable<Vector2> Points(string piece)
    {
        const int ArcSteps = 24;
        var numbers = Array.ConvertAll(piece.Split(','), number => float.Parse(number, CultureInfo.InvariantCulture));
        var centre = new Vector2(numbers[0] + Bearing, numbers[1]);
        if (numbers is not [_, _, var radiusX, var radiusY, var from, var to])
            return [centre];
        return Enumerable.Range(0, ArcSteps + 1)
            .Select(i => float.DegreesToRadians(float.Lerp(from, to, (float)i / ArcSteps)))
            .Select(angle => centre + new Vector2(radiusX * MathF.Cos(angle), radiusY * MathF.Sin(angle)));
    }

    internal sealed record Glyph((Vector2 From, Vector2 To)[] Segments, float Advance);
}
