namespace Eso.Networks;

/// <summary>Which neighbour statistics the edge term sees. With none there is no edge term: that is HPM.</summary>
internal enum Statistics
{
    Both,
    Shift,
    Contrast,
    None,
}

internal enum BlockForm
{
    Mixer,
    Plain,
}
