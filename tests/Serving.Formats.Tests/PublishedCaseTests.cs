namespace Serving.Formats.Tests;

public sealed class PublishedCaseTests
{
    public static TheoryData<string> XGBoost => ModelCase.Published("xgboost");

    public static TheoryData<string> LightGbm => ModelCase.Published("lightgbm");

    public static TheoryData<string> Spark => ModelCase.Published("spark");

    public static TheoryData<string> Mlflow => ModelCase.Published("mlflow");

    [Theory]
    [MemberData(nameof(XGBoost))]
    [MemberData(nameof(LightGbm))]
    [MemberData(nameof(Mlflow))]
    [MemberData(nameof(Spark))]
    public void APublishedModelGivesItsLibrarysScores(string name) =>
        ModelCase.Check(SharedFiles.Find($"cases/{name}"));
}
