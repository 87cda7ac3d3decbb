namespace Serving.Registry.Tests;

public sealed class ModelUriTests
{
    [Theory]
    [InlineData("models:/churn/Production", "models:/churn/Production")]
    [InlineData("models:/churn/sTaGiNg", "models:/churn/Staging")]
    [InlineData("models:/churn", "models:/churn/Production")]
    [InlineData("models:/churn.v-2/3", "models:/churn.v-2/3")]
    [InlineData("models:/churn@champion", "models:/churn@champion")]
    public void AUriIsRead(string text, string expected) => Assert.Equal(expected, ModelUri.Parse(text).ToString());

    [Theory]
    [InlineData("churn/3", "not a model URI")]
    [InlineData("models://churn/3", "not a model URI")]
    [InlineData("models:/", "not a model URI")]
    [InlineData("models:/churn/", "not a model URI")]
    [InlineData("models:/churn@", "not a model URI")]
    [InlineData("models:/churn@a/3", "not a model URI")]
    [InlineData("models:/churn/0", "not a version number")]
    [InlineData("models:/churn/99999999999", "not a version number")]
    [InlineData("models:/churn/Prod", "None, Staging, Production, Archived")]
    [InlineData("models:/churn/latest", "Write models:/NAME/Production, or models:/NAME/NUMBER")]
    [InlineData("models:/churn/None,Staging", "not a stage")]
    public void AMalformedUriIsExplained(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<RegistryException>(() => ModelUri.Parse(text)).Message);
}
