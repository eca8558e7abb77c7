using Sniffer.Framing;
using Sniffer.Protocol;
using Sniffer.Simulation;

namespace Sniffer.Core.Tests.Framing;

public class CrcIndexTests
{
    [Fact]
    public void It_finds_exactly_the_spans_that_check_however_often_it_is_built()
    {
        var dice = new Dice(1);
        var index = new CrcIndex();
        for (int build = 0; build < 600; build++)
        {
            byte[] frame = Crc.Append(dice.Bytes(2 + dice.Below(12)));
            int before = build % 200 == 0 ? Window.Capacity - frame.Length : dice.Below(30);
            byte[] bytes = [.. dice.Bytes(before), .. frame, .. dice.Bytes(before < 30 ? dice.Below(9) : 0)];

            index.Build(bytes);

            List<(int, int)> found = [];
            for (int start = -1; (start = index.NextStart(start + 1)) >= 0;)
            {
                for (int end = start + Limits.MinFrame - 1; (end = index.NextEnd(start, end + 1)) >= 0;)
                {
                    found.Add((start, end));
                }
            }

            Assert.Contains((before, before + frame.Length), found);
            Assert.Equal(
                from start in Enumerable.Range(0, bytes.Length)
                from end in Enumerable.Range(start + 1, Math.Min(Limits.MaxFrame, bytes.Length - start))
                where Crc.Checks(bytes.AsSpan(start..end))
                select (start, end),
                found
            );
        }
    }
}
