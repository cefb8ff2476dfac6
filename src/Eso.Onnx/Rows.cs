using Eso.Compute;
using Eso.Geometry;

namespace Eso.Onnx;

/// <summary>
/// A graph's value [items, nodes, channels], where an item is one frame of one sample. A time has one row for all
/// nodes.
/// </summary>
internal sealed class Rows(string name, int channels, SpectralDomain domain) : Tensor(channels)
{
    public string Name => name;

    public SpectralDomain Domain => domain;
}
