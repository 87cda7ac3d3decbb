name: churn
data: {}
target: churn
task: binary
algorithm: forest
settings:
  class_weight: none
  encode: target
  feature_fraction: "0.3"
  fill_value: "0"
  impute: median
  leaf_size: "5"
  max_bins: "256"
  max_depth: "30"
  positive_weight: "1"
  scale: none
  top_features: "0"
  trees: "3"
split:
  train: 0.7
  validation: 0.2
  test: 0.1
seed: 0
refit: false
reports: false
