# Scrapes a daemon on this machine. To use an existing Prometheus, copy the job and the rule file into its configuration.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: sonde
    static_configs:
      - targets: ["127.0.0.1:8470"]
    # For a daemon that has a token:
    # authorization:
    #   credentials_file: /etc/prometheus/sonde-token
