using Sniffer.Framing;
using Sniffer.Pairing;
using Sniffer.Protocol;
using Sniffer.Sources;

namespace Sniffer.Formats;

/// <summary>Colours for a terminal, or none.</summary>
internal sealed class Ink(bool isColoured)
{
    public string Bad(string text) => Paint("31", text);

    public string Warning(string text) => Paint("33", text);

    public string Good(string text) => Paint("32", text);

    public string Accent(string text) => Paint("36", text);

    public string Faint(string text) => Paint("2", text);

    public string Strong(string text) => Paint("1", text);

    private string Paint(string code, string text) => isColoured && text.Length > 0 ? $"\e[{code}m{text}\e[0m" : text;
}

/// <summary>An aligned line for each record, with its named values under it.</summary>
internal sealed class TextLines(Output output, Context context, Ink ink, int width) : RecordWriter(output, context)
{
    private const int ValueIndent = 12;

    private readonly Changes _changes = new();
    private bool _hasHeader;
    private long _lastShown;

    public override void OnTransaction(Transaction transaction)
    {
        ref FrameFacts request = ref transaction.Request.Facts;
        if (transaction.Outcome == Outcome.Unanswered && request.Number <= _lastShown)
        {
            string waited = transaction.Waited is { } time ? $" in {Nanos.Describe(time)}" : "";
            Aside(ink.Warning($"no reply from unit {request.Unit} to {request.Number}{waited}"));
        }
    }

    public override void OnMark(Mark mark)
    {
        if (!mark.IsQuiet)
        {
            Aside(ink.Strong($"-- {Wording.Printable(mark.Text)}"));
        }
    }

    protected override void Write(Frame frame, ByteBuffer line)
    {
        ref FrameFacts facts = ref frame.Facts;
        if (!_hasHeader)
        {
            string began = Source.HasDates ? $"   (t = 0 at {Wording.Time(Origin.Time, Source.Clock)})" : "";
            line.Put(
                    ink.Faint(
                        $"{"n",7} {(Source.IsTimed ? $"{"t",10} " : "")}role  unit  {"function",-19} "
                            + $"{"address",-11} {"latency",9}  detail{began}"
                    )
                )
                .Put('\n');
            _hasHeader = true;
        }

        _lastShown = facts.Number;
        Maps.Read(frame, Values);
        string time = Source.IsTimed ? $"{Nanos.ToSeconds(facts.Start - Origin.Time),10:0.0000} " : "";
        string role = facts.Role switch
        {
            Role.Request => "req",
            Role.Response => "rsp",
            _ => "",
        };
        string function = $"{facts.Function,2} {Summary.FunctionOf(frame),-16}";
        string latency = facts.Latency is { } took ? $"{Nanos.ToMilliseconds(took):0.0} ms" : "";
        string text =
            $"{facts.Number,7} {time}{role,-4} {facts.Unit,5}  "
            + $"{(Summary.IsWrite(frame) ? ink.Accent(function) : function)} "
            + $"{frame.Range,-11} {latency,9}  {Detail(frame)}";
        line.Put(text.TrimEnd()).Put('\n');
        if (Values.Count > 0)
        {
            UnitKey unit = UnitKey.Of(frame);
            bool isRead = !frame.Content.IsWrite;
            Wrap(line, ValueList.Items(Values, value => isRead && _changes.Note(unit, value) == true));
        }
    }

    private string Detail(Frame frame)
    {
        string remark = Summary.Remark(frame) ?? "";
        string[] parts =
        [
            frame.IsOk ? "" : ink.Bad(frame.Facts.Status.Name()),
            frame.IsOk ? ink.Warning(remark) : remark,
            Values.Count > 0 ? "" : ink.Faint(Summary.Raw(frame)),
            frame.Facts is { Role: Role.Request, Unit: { } unit }
                ? ink.Faint(Wording.Printable(Maps.NameOf(unit) ?? frame.Facts.Server ?? ""))
                : "",
        ];
        return string.Join("  ", parts.Where(part => part.Length > 0));
    }

    private void Aside(string text) => Output.Buffer.Put(new string(' ', ValueIndent)).Put(text).Put('\n');

    private void Wrap(ByteBuffer line, List<string> items)
    {
        int column = 0;
        foreach (string item in items)
        {
            bool fits = column > 0 && column + item.Length + 3 <= width;
            line.Put(fits ? ", " : (column > 0 ? ",\n" : "") + new string(' ', ValueIndent)).Put(ink.Good(item));
            column = (fits ? column + 2 : ValueIndent) + item.Length;
        }

        line.Put('\n');
    }
}
