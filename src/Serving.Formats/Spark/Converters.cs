using Serving.Formats.Spark.Features;
using Serving.Formats.Spark.Predictors;
using Serving.Formats.Spark.Storage;
using Serving.Inference;

namespace Serving.Formats.Spark;

/// <summary>Every class of stage that can be converted to steps.</summary>
internal static class Converters
{
    private static readonly Dictionary<string, Func<Frame, Transform, FrameColumn>> Features = new()
    {
        ["StringIndexerModel"] = Indexers.StringIndexer,
        ["VectorIndexerModel"] = Indexers.VectorIndexer,
        ["OneHotEncoder"] = Encoders.UnfittedOneHot,
        ["OneHotEncoderModel"] = Encoders.OneHot,
        ["Interaction"] = Encoders.Interaction,
        ["TargetEncoderModel"] = TargetEncoder.Convert,
        ["ImputerModel"] = NumberStages.Imputer,
        ["Bucketizer"] = NumberStages.Bucketizer,
        ["Binarizer"] = NumberStages.Binarizer,
        ["StandardScalerModel"] = Scalers.Standard,
        ["RobustScalerModel"] = Scalers.Robust,
        ["MinMaxScalerModel"] = Scalers.MinMax,
        ["MaxAbsScalerModel"] = Scalers.MaxAbs,
        ["VectorAssembler"] = VectorStages.Assembler,
        ["VectorSizeHint"] = VectorStages.SizeHint,
        ["VectorSlicer"] = VectorStages.Slicer,
        ["ChiSqSelectorModel"] = VectorStages.Selector,
        ["UnivariateFeatureSelectorModel"] = VectorStages.Selector,
        ["VarianceThresholdSelectorModel"] = VectorStages.Selector,
        ["PCAModel"] = VectorStages.PrincipalComponents,
        ["Normalizer"] = VectorArithmetic.Normalizer,
        ["PolynomialExpansion"] = VectorArithmetic.PolynomialExpansion,
        ["ElementwiseProduct"] = VectorArithmetic.ElementwiseProduct,
    };

    private static readonly Dictionary<string, Func<Frame, Stage, ModelOutput>> Predictors = new()
    {
        ["DecisionTreeClassificationModel"] = TreeModels.TreeClassifier,
        ["DecisionTreeRegressionModel"] = TreeModels.TreeRegressor,
        ["RandomForestClassificationModel"] = TreeModels.ForestClassifier,
        ["RandomForestRegressionModel"] = TreeModels.ForestRegressor,
        ["GBTClassificationModel"] = TreeModels.BoostedClassifier,
        ["GBTRegressionModel"] = TreeModels.BoostedRegressor,
        ["LinearRegressionModel"] = LinearModels.Linear,
        ["LogisticRegressionModel"] = LinearModels.Logistic,
        ["MultilayerPerceptronClassificationModel"] = LinearModels.Perceptron,
        ["GeneralizedLinearRegressionModel"] = GeneralisedLinearModel.Convert,
        ["LinearSVCModel"] = LinearModels.SupportVectors,
        ["NaiveBayesModel"] = NaiveBayes.Convert,
        ["OneVsRestModel"] = OneVsRest.Convert,
        ["IsotonicRegressionModel"] = IsotonicModel.Convert,
    };

    public static bool IsFeature(Stage stage) => Features.ContainsKey(stage.Class);

    public static bool IsPredictor(Stage stage) => Predictors.ContainsKey(stage.Class);

    public static ModelOutput Predict(Frame frame, Stage stage) => Predictors[stage.Class](frame, stage);

    /// <summary>Adds a transform's columns to the frame, and returns a predictor's output.</summary>
    public static ModelOutput? Convert(Frame frame, Transform transform)
    {
        if (IsPredictor(transform.Stage))
        {
            return Predict(frame, transform.Stage);
        }

        frame.Set(transform.Outputs![0], Features[transform.Stage.Class](frame, transform));
        return null;
    }
}
