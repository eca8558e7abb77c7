using Sniffer.Pairing;

namespace Sniffer.Diagnosis.BusRules;

/// <summary>Two replies, or colliding ones, to one request.</summary>
internal sealed class DuplicateAddress : IRule
{
    public IEnumerable<Finding> Judge(Audit audit)
    {
        foreach ((UnitKey unit, Harm harm) in audit.Damage.Units.Entries)
        {
            long requests = audit.Units.Find(unit)?.Requests ?? 0;
            bool collides = harm.Collides(requests);
            if (requests == 0 || (harm.Extra.Count < 2 && !collides))
            {
                continue;
            }

            string[] signs =
            [
                harm.Extra.Count > 0 ? $"{Wording.Count(harm.Extra.Count, "request")} got a second reply" : "",
                collides
                    ? $"{Wording.Count(harm.Hits.Count, "reply is", "replies are")} garbled as by a collision"
                    : "",
            ];
            yield return new(
                "duplicate-address",
                Severity.Error,
                collides ? Tally.Sum(harm.Extra, harm.Hits) : harm.Extra,
                requests
            )
            {
                Unit = unit,
                Collisions = harm.Extra.Count,
                Message =
                    $"Unit {unit}: {Wording.List(signs.Where(sign => sign.Length > 0), "and")}; two devices "
                    + "likely share the address.",
                Advice =
                    $"Disconnect the device that you know as unit {unit.Unit}. If replies go on, find the other "
                    + "and give it its own address.",
            };
        }
    }
}
