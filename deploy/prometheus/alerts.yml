# Prometheus alert rules. They expect the scrape job to be named "serving".
groups:
  - name: serving
    rules:
      - alert: ServingDown
        expr: up{job="serving"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: ServingVersionNotLoaded
        expr: max by (model, version, stage, instance) (serving_version_load_failed) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.model }} version {{ $labels.version }} cannot be loaded. /v1/models says why."

      - alert: ServingServerErrors
        expr: |
          sum by (model, version) (rate(serving_errors_total{model!="", reason=~"overloaded|unavailable|internal"}[5m]))
            > 0.01 * sum by (model, version) (rate(serving_request_duration_seconds_count[5m]))
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Requests to {{ $labels.model }} version {{ $labels.version }} are failing in the server."

      - alert: ServingInvalidRequests
        expr: |
          sum by (model, version) (rate(serving_errors_total{model!="", reason="invalid"}[5m]))
            > 0.1 * sum by (model, version) (rate(serving_request_duration_seconds_count[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Callers are sending rows that {{ $labels.model }} version {{ $labels.version }} cannot read."

      - alert: ServingSlowRequests
        expr: histogram_quantile(0.99, sum by (model, le) (rate(serving_request_duration_seconds_bucket[5m]))) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One request in a hundred to {{ $labels.model }} takes over 100 ms."

      - alert: ServingDrift
        expr: max by (model, kind, column) (serving_drift_level{stage="Production"}) == 2
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.kind }} {{ $labels.column }} of {{ $labels.model }} has drifted."

      - alert: ServingUnseenCategories
        expr: |
          max by (model, column) (
            serving_drift_unseen_ratio{stage="Production"} - 1.25 * serving_drift_expected_unseen_ratio) > 0.05
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.model }} is getting categories of {{ $labels.column }} that it does not know."

      - alert: ServingMissingValues
        expr: |
          max by (model, column) (
            serving_drift_missing_ratio{stage="Production"} - serving_drift_reference_missing_ratio) > 0.2
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.column }} is missing far more often than when {{ $labels.model }} was trained."

      - alert: ServingShadowFailing
        expr: |
          sum by (model, staging) (rate(serving_shadow_rows_total{outcome="failed"}[10m]))
            > 0.01 * sum by (model, staging) (rate(serving_shadow_rows_total[10m]))
        for: 10m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.model }} version {{ $labels.staging }} cannot score what Production does."
