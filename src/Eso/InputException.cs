namespace Eso;

/// <summary>A file or a setting is wrong. The message names it, the fault and the remedy.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
