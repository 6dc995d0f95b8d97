# The cases that take more than a day, in longer steps than those of alerts.test.yml.
rule_files: [alerts.yml]
evaluation_interval: 30m

tests:
  - name: an archive warns once it is 26 hours old, and one that is kept up or was never begun does not
    interval: 30m
    input_series:
      - {series: 'pretrade_archive_timestamp_seconds{job="stopped"}', values: 60x60}
      - {series: 'pretrade_archive_timestamp_seconds{job="daily"}', values: 60x48 86460x12}
      - {series: 'pretrade_archive_timestamp_seconds{job="never"}', values: 0x60}
    alert_rule_test:
      - {eval_time: 26h, alertname: PretradeArchiveOld}
      - eval_time: 27h
        alertname: PretradeArchiveOld
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: stopped}
            exp_annotations: {summary: The archive is over 26 hours old.}

  - name: a deployment whose targets are gone pages for a day, and is then forgotten
    interval: 30m
    input_series:
      - {series: 'pretrade_ready{job="kept"}', values: 1x60}
      - {series: 'pretrade_ready{job="gone"}', values: 1 stale}
    alert_rule_test:
      - eval_time: 23h
        alertname: PretradeDown
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: gone}
            exp_annotations: {summary: "No worker is ready, so no order is being decided."}
      - {eval_time: 25h, alertname: PretradeDown}
