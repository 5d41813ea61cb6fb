global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

# The alerts and dashboards count on the job's name and on the label `service`.
scrape_configs:
  - job_name: rueda
    static_configs:
      - targets: ["clearing:8080"]
        labels: { service: clearing }
      - targets: ["gateway:8081"]
        labels: { service: gateway }
      - targets: ["matcher:8082"]
        labels: { service: matcher }
