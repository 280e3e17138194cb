groups:
  - name: sonde
    rules:
      - alert: SondeDown
        expr: up{job="sonde"} == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Sonde at {{ $labels.instance }} does not answer."

      - alert: SondeRunStalled
        expr: |
          changes(sonde_draws_total[15m])
            + changes(sonde_model_evaluations_total[15m])
            + changes(sonde_surrogate_evaluations_total[15m]) == 0
          and ignoring (status) sonde_run_status{status="running"}
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Run {{ $labels.run }} has made no draw or solve for half an hour. Check its model."

      # Written with "unless", so that an undefined R-hat, which has no series, counts as a bad one.
      - alert: SondeRunNotConverging
        expr: |
          sonde_draws_total > 0
          and ignoring (status) sonde_run_status{status="running"}
          unless sonde_max_rhat <= 1.05
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The chains of run {{ $labels.run }} have disagreed for an hour. Look at its traces."

      - alert: SondeCheckpointOld
        expr: sonde_checkpoint_age_seconds > 600
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "Run {{ $labels.run }} has saved no checkpoint for over ten minutes."

      - alert: SondeDiskLow
        expr: sonde_disk_free_bytes < 1e9 or sonde_disk_free_bytes < 0.05 * sonde_disk_size_bytes
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The disk of Sonde at {{ $labels.instance }} is nearly full. Delete runs that are not needed."

      - alert: SondeRunFailed
        expr: sonde_run_status{status="failed"}
        labels: { severity: warning }
        annotations:
          summary: "Run {{ $labels.run }} has failed. Resume, cancel or delete it."
