using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables;

public static class RowLimit
{
    public static InvalidInputException Exceeded(int maxRows) =>
        new($"The request is over the limit of {UserText.Count(maxRows, "row")}. Send fewer rows at a time.");
}
