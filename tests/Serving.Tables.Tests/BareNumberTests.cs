using System.Globalization;
using Serving.Tables.Records;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class BareNumberTests
{
    [Theory]
    [InlineData("0")]
    [InlineData("-0")]
    [InlineData("-0.0e5")]
    [InlineData(".5")]
    [InlineData("007")]
    [InlineData("9007199254740993")]
    [InlineData("9007199254740.993")]
    [InlineData("9007199254740993.0000000000001")]
    [InlineData("99999999999999999999")]
    [InlineData("1e23")]
    [InlineData("2.2250738585072011e-308")]
    [InlineData("2.4703282292062327e-324")]
    [InlineData("2.4703282292062328e-324")]
    [InlineData("1.7976931348623158E+308")]
    [InlineData("1.7976931348623159E+308")]
    [InlineData("1e99999999999999999999")]
    public void HardNumbersAreCorrectlyRounded(string text) => Assert.True(AgreesIfRead(text));

    [Fact]
    public void EveryWayOfWritingANumberGivesTheSameBits()
    {
        var random = new Random(1);
        string[] formats = ["R", "G7", "G9", "G15", "G16", "G17", "E20", "E24"];
        for (var count = 0; count < 20_000; count++)
        {
            var anyDouble = BitConverter.Int64BitsToDouble(random.NextInt64(0x7FF0_0000_0000_0000));
            var everyday = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-4, 18));
            foreach (var format in formats)
            {
                Assert.True(AgreesIfRead(anyDouble.ToString(format, CultureInfo.InvariantCulture)));
                Assert.True(AgreesIfRead(everyday.ToString(format, CultureInfo.InvariantCulture)));
            }
        }
    }

    [Theory]
    [InlineData("019..--+eE, x\u0130\u0665/:", 6)]
    [InlineData("00000123456789012345678999.e-\u0131", 36)]
    public void NoOtherTextIsMisread(string alphabet, int longest)
    {
        var random = new Random(1);
        var texts = Enumerable.Range(0, 200_000).Select(_ => random.GetString(alphabet, random.Next(longest + 1)));
        Assert.InRange(texts.Count(AgreesIfRead), 5_000, 195_000);
    }

    [Fact]
    public void APointIsNoDecimalMarkInAFileOfCommas() =>
        Assert.Equal("1.5|Oslo/2500|Oslo", ReadCsv(ModelOf(Size, City), "size;city\n1,5;Oslo\n2.500;Oslo\n").Rows);

    private static bool AgreesIfRead(string text)
    {
        if (!BareNumber.TryParse(text, out var value))
        {
            return false;
        }

        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var expected);
        Assert.True(
            isNumber && BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(expected),
            $"'{text}' was read as {value:R}.");
        return true;
    }
}
