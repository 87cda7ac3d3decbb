using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class SuspectValueTests
{
    [Theory]
    [InlineData("Oslo", "oslo.", true)]
    [InlineData("Oslo", "Ｏｓｌｏ", true)]
    [InlineData("Oslo", "Os\u200Blo", true)]
    [InlineData("New York", "New\u00A0York", true)]
    [InlineData("New York", "New  York", true)]
    [InlineData("A+", "A-", false)]
    [InlineData("v1.5", "v15", false)]
    public void CategoriesThatLookAlikeStayApartWithAWarning(string first, string second, bool isWarned)
    {
        var table = ReadTable($"city,n\n{first},1\n{second},2\n");

        Assert.Equal($"{first}|1/{second}|2", Show(table));
        Assert.Equal(isWarned, table.Warnings.Any(warning => warning.Contains("look alike")));
    }

    [Theory]
    [InlineData("order_date", 45351, true)]
    [InlineData("HireDate", 45351, true)]
    [InlineData("day", 14, false)]
    [InlineData("updates", 45351, false)]
    [InlineData("salary", 45351, false)]
    public void DayNumbersUnderTheNameOfADateAreWarnedOf(string name, int value, bool isWarned)
    {
        var table = ReadTable($"{name},n\n45000,1\n,2\n{value},3\n");

        Assert.Equal($"45000|1/|2/{value}|3", Show(table));
        Assert.Equal(isWarned, table.Warnings.Any(warning => warning.Contains("day numbers")));
    }
}
