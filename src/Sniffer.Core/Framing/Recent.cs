using Sniffer.Protocol;

namespace Sniffer.Framing;

/// <summary>What came just before the window.</summary>
internal sealed class Recent(Habits habits)
{
    private readonly Frame _request = new();
    private bool _isOpen,
        _zeroFollowsRequest;

    /// <summary>Unit and PDU of the last request if nothing has answered it; else empty.</summary>
    public ReadOnlySpan<byte> OpenRequest => _isOpen ? _request.MessageBytes : [];

    public long RequestEnd => _request.Facts.End;

    /// <summary>Bytes since the last intact frame.</summary>
    public long Junk { get; private set; }

    /// <summary>The last record but for noise, if it was a damaged request.</summary>
    public bool RequestWasDamaged { get; private set; }

    public void Forget() => (_isOpen, RequestWasDamaged) = (false, false);

    public void Follow(Frame frame, bool isTimed, bool zeroFollows)
    {
        if (!frame.IsOk)
        {
            Junk += frame.Length;
            if (frame.IsDamaged)
            {
                (_isOpen, RequestWasDamaged) = (false, frame.Facts.Role == Role.Request);
            }

            return;
        }

        habits.LearnFrame(frame, Junk > 0, mayBeCut: zeroFollows && !OpenRequest.StartsWith(frame.MessageBytes[0]));
        if (frame.Facts.Role == Role.Request)
        {
            if (_isOpen && Junk == 0)
            {
                habits.LearnSilence(_request);
            }

            // These are all that is asked of it, and the whole of the facts takes long to copy.
            ref FrameFacts kept = ref _request.Facts;
            (kept.Mode, kept.Role, kept.RoleIsInferred, kept.End) = (
                frame.Facts.Mode,
                Role.Request,
                frame.Facts.RoleIsInferred,
                frame.Facts.End
            );
            _request.Load(frame.Bytes, frame.Server);
            _zeroFollowsRequest = zeroFollows;
        }
        else if (_isOpen && Reply.Compare(_request.Message, frame.Message) is Mismatch.None or Mismatch.Unit)
        {
            habits.LearnExchange(
                _request,
                frame,
                isTimed ? frame.Facts.Start - RequestEnd : null,
                (_zeroFollowsRequest, zeroFollows)
            );
        }

        (_isOpen, RequestWasDamaged, Junk) = (frame.Facts.Role == Role.Request, false, 0);
    }
}
