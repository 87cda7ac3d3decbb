using System.Text;
using Serving.Inference;
using Serving.Lifecycle.Jobs;
using Serving.Lifecycle.Recipes;
using Serving.Training;

namespace Serving.Lifecycle.Tests.Recipes;

public sealed class RecipeFuzzTests
{
    [Fact]
    public void RecipesAreReadAndCheckedOrRefused() => new Fuzzer(300, Mutations.Text).Run<InvalidInputException>(
        [
            Encoding.UTF8.GetBytes(RecipeTests.Whole.Replace("threshold: f1", "threshold: 0.4")),
            .. Directory.GetFiles(RepositoryFiles.PathOf("models"), "*.yaml").Order().Select(File.ReadAllBytes),
        ],
        yaml =>
        {
            var recipe = RecipeReader.Read(Encoding.UTF8.GetString(yaml));
            OptionsCheck.Run(recipe.Training, recipe.OutOfTime.Count);
        });

    [Fact]
    public void SchedulesAreReadOrRefused() => new Fuzzer(100, Mutations.Text).Run<InvalidInputException>(
        ["*/15 2-4 1,15 JAN-JUN MON"u8.ToArray(), "0 3 * * *"u8.ToArray()],
        text => CronSchedule.Next(Encoding.UTF8.GetString(text), DateTimeOffset.UnixEpoch));

    [Theory]
    [InlineData("[", 100_000, "nested too deeply")]
    [InlineData("? &a [*a]\n: 1", 1, "alias")]
    public void WhatWouldOverflowTheStackIsRefused(string part, int times, string cause) => Assert.Contains(
        cause,
        Assert.Throws<InvalidInputException>(() => RecipeReader.Read(string.Concat(Enumerable.Repeat(part, times))))
            .Message);
}
