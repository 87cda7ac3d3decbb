using Serving.Inference;

namespace Serving.Tables;

public static class RowLimit
{
    public static InvalidInputException Exceeded(int maxRows) =>
        new($"{Limits.RequestRows.Exceeded("The request", maxRows)} Send fewer rows at a time.");
}
