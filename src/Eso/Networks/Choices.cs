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

/// <summary>The modes in which a block's MLP also mixes channels, with a matrix for each. The paper has none.</summary>
internal enum ModalTerm
{
    None,
    Basis,
    Fourier,
}
