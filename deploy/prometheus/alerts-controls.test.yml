# Four eyes, proposals, and replies to the custodian.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a notice warns until it is overdue, then pages, and a reply ends that
    interval: 1m
    input_series:
      - {series: 'pretrade_awaited_replies{job="j", manager="m", fund="F1"}', values: 0x4 1x19 0x20}
      - {series: 'pretrade_overdue_replies{job="j", manager="m", fund="F1"}', values: 0x14 1x9 0x20}
      - {series: 'pretrade_ready{job="j"}', values: 1x45}
    alert_rule_test:
      - {eval_time: 3m, alertname: PretradeReplyDue}
      - eval_time: 10m
        alertname: PretradeReplyDue
        exp_alerts:
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m, fund: F1}
            exp_annotations: {summary: F1 has 1 notice(s) to answer by the next trading day.}
      - {eval_time: 10m, alertname: PretradeReplyOverdue}
      - {eval_time: 20m, alertname: PretradeReplyDue}
      - eval_time: 20m
        alertname: PretradeReplyOverdue
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, fund: F1}
            exp_annotations: {summary: F1 has 1 notice(s) whose reply to the custodian is overdue.}
      - {eval_time: 35m, alertname: PretradeReplyDue}
      - {eval_time: 35m, alertname: PretradeReplyOverdue}

  - name: a proposal warns once it has waited four hours, and no longer after its review
    interval: 1m
    input_series:
      - {series: 'pretrade_oldest_proposal_age_seconds{job="j", manager="m"}', values: 14100+60x10 0x15}
    alert_rule_test:
      - {eval_time: 5m, alertname: PretradeProposalWaiting}
      - eval_time: 7m
        alertname: PretradeProposalWaiting
        exp_alerts:
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m}
            exp_annotations: {summary: "A proposal of manager m has waited over 4 hours for its review, and is not in force."}
      - {eval_time: 20m, alertname: PretradeProposalWaiting}

  - name: four eyes being off is told, for that manager alone, until it is turned on
    interval: 1m
    input_series:
      - {series: 'pretrade_four_eyes{job="j", manager="late"}', values: 0x9 1x10}
      - {series: 'pretrade_four_eyes{job="j", manager="careful"}', values: 1x20}
    alert_rule_test:
      - eval_time: 5m
        alertname: PretradeFourEyesOff
        exp_alerts:
          - exp_labels: {severity: info, team: compliance, job: j, manager: late}
            exp_annotations: {summary: "Four eyes is off for manager late, so one person can change its limits."}
      - {eval_time: 11m, alertname: PretradeFourEyesOff}
