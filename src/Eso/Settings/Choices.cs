namespace Eso.Settings;

internal enum Architecture
{
    Eso,
    Hpm,
    Norm,
    Fno,
    Transolver,
}

internal enum Positions
{
    Coordinates,
    Distances,
    Basis,
    None,
}

internal enum Normalisation
{
    Channel,
    Node,
    Entry,
    None,
}

internal enum Recipe
{
    Fast,
    Paper,
}

internal enum Symmetry
{
    Transpose,
    Mirror,
    Square,
    MirrorX,
    MirrorY,
}

/// <summary>
/// How a channel changes when the grid is turned. A pseudoscalar, such as vorticity in the plane, changes sign in a mirror.
/// </summary>
internal enum Component
{
    X,
    Y,
    Z,
    Scalar,
    Pseudoscalar,
}

internal enum Backend
{
    Cpu,
    Torch,
}

internal enum TimeForm
{
    Query,
    SpaceTime,
}
