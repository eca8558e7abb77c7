namespace Sniffer.Protocol;

internal enum Role : byte
{
    Unknown,
    Request,
    Response,
}
