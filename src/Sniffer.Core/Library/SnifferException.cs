namespace Sniffer;

/// <summary>A source or a map cannot be used. The message says what is wrong, where, and what to do.</summary>
public abstract class SnifferException : Exception
{
    private protected SnifferException(string message, Exception? cause)
        : base(message, cause) { }
}
