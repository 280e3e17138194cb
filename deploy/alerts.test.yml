# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a running run stalls, unlike one that warms up, uses a surrogate or is paused
    interval: 1m
    input_series:
      - { series: 'sonde_run_status{run="stuck", status="running"}', values: 1x60 }
      - { series: 'sonde_draws_total{run="stuck"}', values: 0+9x10 90x50 }
      - { series: 'sonde_model_evaluations_total{run="stuck"}', values: 0+9x10 90x50 }
      - { series: 'sonde_surrogate_evaluations_total{run="stuck"}', values: 0x60 }
      - { series: 'sonde_run_status{run="warming", status="running"}', values: 1x60 }
      - { series: 'sonde_draws_total{run="warming"}', values: 0x60 }
      - { series: 'sonde_model_evaluations_total{run="warming"}', values: 0+9x60 }
      - { series: 'sonde_surrogate_evaluations_total{run="warming"}', values: 0x60 }
      - { series: 'sonde_run_status{run="surrogate", status="running"}', values: 1x60 }
      - { series: 'sonde_draws_total{run="surrogate"}', values: 0x60 }
      - { series: 'sonde_model_evaluations_total{run="surrogate"}', values: 9x60 }
      - { series: 'sonde_surrogate_evaluations_total{run="surrogate"}', values: 0+9x60 }
      - { series: 'sonde_run_status{run="resting", status="paused"}', values: 1x60 }
      - { series: 'sonde_draws_total{run="resting"}', values: 9x60 }
      - { series: 'sonde_model_evaluations_total{run="resting"}', values: 9x60 }
      - { series: 'sonde_surrogate_evaluations_total{run="resting"}', values: 0x60 }
    alert_rule_test:
      - { alertname: SondeRunStalled, eval_time: 35m, exp_alerts: [] }
      - alertname: SondeRunStalled
        eval_time: 45m
        exp_alerts:
          - exp_labels: { run: stuck, severity: warning }
            exp_annotations: { summary: "Run stuck has made no draw or solve for half an hour. Check its model." }

  - name: a high or undefined R-hat lasts, unlike one that falls or belongs to a finished run
    interval: 1m
    input_series:
      - { series: 'sonde_run_status{run="high", status="running"}', values: 1x90 }
      - { series: 'sonde_draws_total{run="high"}', values: 1+9x90 }
      - { series: 'sonde_max_rhat{run="high"}', values: 1.4x90 }
      - { series: 'sonde_run_status{run="undefined", status="running"}', values: 1x90 }
      - { series: 'sonde_draws_total{run="undefined"}', values: 1+9x90 }
      - { series: 'sonde_run_status{run="falling", status="running"}', values: 1x90 }
      - { series: 'sonde_draws_total{run="falling"}', values: 1+9x90 }
      - { series: 'sonde_max_rhat{run="falling"}', values: 1.4x40 1.02x50 }
      - { series: 'sonde_run_status{run="over", status="finished"}', values: 1x90 }
      - { series: 'sonde_draws_total{run="over"}', values: 9x90 }
      - { series: 'sonde_max_rhat{run="over"}', values: 1.4x90 }
    alert_rule_test:
      - { alertname: SondeRunNotConverging, eval_time: 55m, exp_alerts: [] }
      - alertname: SondeRunNotConverging
        eval_time: 65m
        exp_alerts:
          - exp_labels: { run: high, severity: warning }
            exp_annotations: { summary: "The chains of run high have disagreed for an hour. Look at its traces." }
          - exp_labels: { run: undefined, severity: warning }
            exp_annotations: { summary: "The chains of run undefined have disagreed for an hour. Look at its traces." }

  - name: a checkpoint grows old, a run fails, disks fill and a daemon goes down
    interval: 1m
    input_series:
      - { series: 'sonde_checkpoint_age_seconds{run="old"}', values: 0+60x20 }
      - { series: 'sonde_checkpoint_age_seconds{run="fresh"}', values: 0.4x20 }
      - { series: 'sonde_run_status{run="broken", status="failed"}', values: 1x20 }
      - { series: 'sonde_run_status{run="fresh", status="running"}', values: 1x20 }
      - { series: 'sonde_disk_free_bytes{instance="small"}', values: 900000000x20 }
      - { series: 'sonde_disk_size_bytes{instance="small"}', values: 5000000000x20 }
      - { series: 'sonde_disk_free_bytes{instance="large"}', values: 4000000000x20 }
      - { series: 'sonde_disk_size_bytes{instance="large"}', values: 100000000000x20 }
      - { series: 'sonde_disk_free_bytes{instance="roomy"}', values: 6000000000x20 }
      - { series: 'sonde_disk_size_bytes{instance="roomy"}', values: 100000000000x20 }
      - { series: 'up{job="sonde", instance="small"}', values: 1x10 0x10 }
    alert_rule_test:
      - { alertname: SondeCheckpointOld, eval_time: 10m, exp_alerts: [] }
      - alertname: SondeCheckpointOld
        eval_time: 13m
        exp_alerts:
          - exp_labels: { run: old, severity: warning }
            exp_annotations: { summary: "Run old has saved no checkpoint for over ten minutes." }
      - alertname: SondeRunFailed
        eval_time: 1m
        exp_alerts:
          - exp_labels: { run: broken, status: failed, severity: warning }
            exp_annotations: { summary: "Run broken has failed. Resume, cancel or delete it." }
      - alertname: SondeDiskLow
        eval_time: 6m
        exp_alerts:
          - exp_labels: { instance: small, severity: critical }
            exp_annotations: { summary: "The disk of Sonde at small is nearly full. Delete runs that are not needed." }
          - exp_labels: { instance: large, severity: critical }
            exp_annotations: { summary: "The disk of Sonde at large is nearly full. Delete runs that are not needed." }
      - { alertname: SondeDown, eval_time: 13m, exp_alerts: [] }
      - alertname: SondeDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: { job: sonde, instance: small, severity: critical }
            exp_annotations: { summary: "Sonde at small does not answer." }
