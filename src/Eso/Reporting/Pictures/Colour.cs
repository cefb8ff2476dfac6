namespace Eso.Reporting.Pictures;

/// <summary>An sRGB colour.</summary>
internal readonly record struct Colour(byte Red, byte Green, byte Blue)
{
    public static readonly Colour Paper = Hex(0xFFFFFF);
    public static readonly Colour Ink = Hex(0x1F2328);
    public static readonly Colour Muted = Hex(0x57606A);
    public static readonly Colour Faint = Hex(0xE4E7EB);

    public static Colour Hex(int rgb) => new((byte)(rgb >> 16), (byte)(rgb >> 8), (byte)rgb);

    /// <summary>This colour at share 0, the other at share 1.</summary>
    public Colour Mix(Colour other, double share)
    {
        return new(Channel(Red, other.Red), Channel(Green, other.Green), Channel(Blue, other.Blue));

        byte Channel(byte from, byte to) => (byte)Math.Round(from + share * (to - from));
    }
}
