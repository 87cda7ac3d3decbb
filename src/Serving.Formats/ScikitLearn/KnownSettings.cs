namespace Serving.Formats.ScikitLearn;

/// <summary>The parameters of the classes that can be converted, in the newest release that Serving knows.</summary>
internal static class KnownSettings
{
    private const string Names = """
        C Cs accept_sparse activation add_indicator aggressive_elimination algorithm alpha alpha_1 alpha_2 alpha_init
        alpha_per_target alphas average batch_size beta_1 beta_2 bootstrap bootstrap_features categorical_features
        categories ccp_alpha check_inverse class_weight clip compute_score constant contamination copy copy_X
        covariance_estimator criterion cv degree direction drop dtype dual early_stopping encode encoded_missing_value
        ensemble eps epsilon error_on_new error_score estimator estimator_params estimators eta0 extrapolation factor
        feature_name_combiner feature_names_out feature_range features fill_value final_estimator fit_intercept fit_path
        flatten_transform func gcv_mode handle_missing handle_unknown hidden_layer_sizes ignore_implicit_zeros
        importance_getter include_bias increasing init interaction_cst interaction_only intercept_scaling inv_kw_args
        inverse_func is_data_valid is_model_valid iterated_power jitter k keep_empty_features knots kw_args l1_ratio
        l1_ratios l2_regularization lambda_1 lambda_2 lambda_init learning_rate learning_rate_init link loss max_bins
        max_categories max_depth max_features max_fun max_iter max_leaf_nodes max_n_alphas max_resources max_samples
        max_skips max_subpopulation max_trials memory method min_features_to_select min_frequency min_impurity_decrease
        min_resources min_samples min_samples_leaf min_samples_split min_weight_fraction_leaf missing_values mode
        momentum monotonic_cst multi_class n_bins n_candidates n_components n_estimators n_features_to_select n_iter
        n_iter_no_change n_jobs n_knots n_nonzero_coefs n_oversamples n_quantiles n_subsamples nesterovs_momentum
        noise_variance norm norm_order oob_score order out_of_bounds output_distribution param param_distributions
        param_grid passthrough penalty percentile pos_label positive power power_iteration_normalizer power_t
        pre_dispatch precompute prefit priors quantile quantile_method quantile_range random_state refit regressor
        remainder residual_threshold resource response_method return_train_score score_func scoring selection shrinkage
        shuffle smooth solver solver_options sparse sparse_output sparse_threshold splitter stack_method standardize
        step steps stop_n_inliers stop_probability stop_score store_covariance store_cv_results strategy subsample
        svd_solver target_type threshold threshold_lambda thresholds tol transform_input transformer transformer_list
        transformer_weights transformers unit_variance unknown_value use_legacy_attributes validate validation_fraction
        var_smoothing verbose verbose_feature_names_out voting warm_start weights whiten with_centering with_mean
        with_scaling with_std y_max y_min
        """;

    private static readonly HashSet<string> Set = [.. Names.Split()];

    public static bool Contains(string name) => Set.Contains(name);
}
