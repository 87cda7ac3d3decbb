# For `promtool test rules`: each alert fires for the model "sick", and none for the model "well".
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="serving", instance="a"}', values: 0x60}
      - {series: 'up{job="serving", instance="b"}', values: 1x60}
      - {series: 'serving_version_load_failed{model="sick"}', values: 1x60}
      - {series: 'serving_version_load_failed{model="well"}', values: 0x60}
      - {series: 'serving_request_duration_seconds_count{model="sick"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_count{model="well"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_bucket{model="sick", le="0.1"}', values: 0+900x60}
      - {series: 'serving_request_duration_seconds_bucket{model="sick", le="0.25"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_bucket{model="sick", le="+Inf"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_bucket{model="well", le="0.1"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_bucket{model="well", le="+Inf"}', values: 0+1000x60}
      - {series: 'serving_errors_total{model="sick", reason="internal"}', values: 0+20x60}
      - {series: 'serving_errors_total{model="sick", reason="invalid"}', values: 0+200x60}
      - {series: 'serving_errors_total{model="well", reason="internal"}', values: 0+5x60}
      - {series: 'serving_errors_total{model="well", reason="invalid"}', values: 0+50x60}
      - {series: 'serving_request_duration_seconds_count{model="tried", version="1"}', values: 0+1000x60}
      - {series: 'serving_request_duration_seconds_count{model="tried", version="2"}', values: 0x60}
      - {series: 'serving_errors_total{model="tried", version="2", reason="invalid"}', values: 0+50x60}
      - {series: 'serving_drift_level{model="sick", stage="Production"}', values: 2x60}
      - {series: 'serving_drift_level{model="well", stage="Production"}', values: 1x60}
      - {series: 'serving_drift_level{model="well", stage="Staging"}', values: 2x60}
      - {series: 'serving_drift_unseen_ratio{model="sick", stage="Production"}', values: 0.1x60}
      - {series: 'serving_drift_unseen_ratio{model="well", stage="Production"}', values: 0.45x60}
      - {series: 'serving_drift_expected_unseen_ratio{model="sick", stage="Production"}', values: 0x60}
      - {series: 'serving_drift_expected_unseen_ratio{model="well", stage="Production"}', values: 0.4x60}
      - {series: 'serving_drift_missing_ratio{model="sick", stage="Production"}', values: 0.5x60}
      - {series: 'serving_drift_missing_ratio{model="well", stage="Production"}', values: 0.5x60}
      - {series: 'serving_drift_reference_missing_ratio{model="sick", stage="Production"}', values: 0x60}
      - {series: 'serving_drift_reference_missing_ratio{model="well", stage="Production"}', values: 0.4x60}
      - {series: 'serving_shadow_rows_total{model="sick", outcome="failed"}', values: 0+10x60}
      - {series: 'serving_shadow_rows_total{model="well", outcome="failed"}', values: 0x60}
      - {series: 'serving_shadow_rows_total{model="well", outcome="agreed"}', values: 0+10x60}
    promql_expr_test:
      - expr: count by (alertname, model) (ALERTS{alertstate="firing"})
        eval_time: 45m
        exp_samples:
          - {labels: '{alertname="ServingDown"}', value: 1}
          - {labels: '{alertname="ServingVersionNotLoaded", model="sick"}', value: 1}
          - {labels: '{alertname="ServingServerErrors", model="sick"}', value: 1}
          - {labels: '{alertname="ServingInvalidRequests", model="sick"}', value: 1}
          - {labels: '{alertname="ServingInvalidRequests", model="tried"}', value: 1}
          - {labels: '{alertname="ServingSlowRequests", model="sick"}', value: 1}
          - {labels: '{alertname="ServingDrift", model="sick"}', value: 1}
          - {labels: '{alertname="ServingUnseenCategories", model="sick"}', value: 1}
          - {labels: '{alertname="ServingMissingValues", model="sick"}', value: 1}
          - {labels: '{alertname="ServingShadowFailing", model="sick"}', value: 1}
