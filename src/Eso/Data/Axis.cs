namespace Eso.Data;

/// <summary>What an axis of a user's array runs over.</summary>
internal enum Axis { Sample, Time, Z, Y, X, Node, Channel }
