# For the Compose file. Where scoring needs a token, so does /metrics: add `authorization` with one of the predict role.
global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: serving
    static_configs:
      - targets: ["serving:8080"]
