using Sniffer.Viewer.Screens;

namespace Sniffer.Viewer.Tests;

public class LineTests
{
    [Theory]
    [InlineData("Flow", "Flow  ")]
    [InlineData("Flow rate", "Flow …")]
    [InlineData("温度", "温度  ")]
    [InlineData("出水温度", "出水 …")]
    [InlineData("A相电流值", "A相电…")]
    [InlineData("Wa\u0308rme", "Wa\u0308rme ")]
    public void Text_is_fitted_by_the_columns_that_it_takes(string text, string fitted)
    {
        Assert.Equal(fitted, Line.Fit(text, 6));
        Assert.Equal(fitted, new Line(text[..1]).Add(text[1..]).Clip(6).ToString());
    }

    [Fact]
    public void A_value_with_a_wide_unit_ends_at_its_columns_edge() => Assert.Equal("  5 度", Line.FitRight("5 度", 6));
}
