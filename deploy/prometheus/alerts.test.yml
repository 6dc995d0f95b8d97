# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 15s

tests:
  - name: one ready worker is enough, and none for a minute is an outage
    interval: 15s
    input_series:
      - {series: 'pretrade_ready{job="j", instance="a"}', values: 0x40}
      - {series: 'pretrade_ready{job="j", instance="b"}', values: 1x19 stale}
    alert_rule_test:
      - {eval_time: 5m30s, alertname: PretradeDown}
      - eval_time: 6m15s
        alertname: PretradeDown
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j}
            exp_annotations: &down {summary: "No worker is ready, so no order is being decided."}

  - name: a deployment that vanishes pages, whichever label alone tells it from one that is ready
    interval: 1m
    input_series:
      - {series: 'pretrade_ready{cluster="c", namespace="n", job="j", instance="a"}', values: 1x70}
      - {series: 'pretrade_ready{cluster="c2", namespace="n", job="j", instance="a"}', values: 1 1 stale}
      - {series: 'pretrade_ready{cluster="c", namespace="n2", job="j", instance="a"}', values: 1 1 stale}
      - {series: 'pretrade_ready{cluster="c", namespace="n", job="j2", instance="a"}', values: 1 1 stale}
      - {series: 'pretrade_ready{job="shared", instance="a"}', values: 1x70}
      - {series: 'pretrade_deployment_info{job="shared", instance="a", deployment="uat@k"}', values: 1x70}
      - {series: 'pretrade_ready{job="shared", instance="b"}', values: 1 1 stale}
      - {series: 'pretrade_deployment_info{job="shared", instance="b", deployment="live@k"}', values: 1 1 stale}
    alert_rule_test:
      - {eval_time: 2m30s, alertname: PretradeDown}
      - &vanished
        eval_time: 3m
        alertname: PretradeDown
        exp_alerts:
          - {exp_labels: {severity: critical, team: sre, cluster: c2, namespace: "n", job: j}, exp_annotations: *down}
          - {exp_labels: {severity: critical, team: sre, cluster: c, namespace: n2, job: j}, exp_annotations: *down}
          - {exp_labels: {severity: critical, team: sre, cluster: c, namespace: "n", job: j2}, exp_annotations: *down}
          - {exp_labels: {severity: critical, team: sre, job: shared, deployment: live@k}, exp_annotations: *down}
      - {<<: *vanished, eval_time: 1h}

  - name: another deployment that takes over a dead one's address and manager's name does not stand in for it
    interval: 15s
    input_series:
      - {series: 'pretrade_ready{job="j", instance="a"}', values: 1x40}
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="a", manager="m"}', values: 0+15x40}
      - {series: 'pretrade_deployment_info{job="j", instance="a", deployment="live"}', values: 1x4 stale}
      - {series: 'pretrade_deployment_info{job="j", instance="a", deployment="uat"}', values: _x5 1x35}
    alert_rule_test:
      - eval_time: 5m
        alertname: PretradeDown
        exp_alerts:
          - {exp_labels: {severity: critical, team: sre, job: j, deployment: live}, exp_annotations: *down}
      - eval_time: 5m
        alertname: PretradeNoHeartbeat
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, deployment: live, manager: m}
            exp_annotations: {summary: "Manager m has no heartbeat, so its orders are not being decided."}

  - name: an upgrade from workers that give no name is no outage
    interval: 15s
    input_series:
      - {series: 'pretrade_ready{job="j", instance="old"}', values: 1x20 stale}
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="old", manager="m"}', values: 0+15x4 stale}
      - {series: 'pretrade_ready{job="j", instance="new"}', values: _x5 1x35}
      - {series: 'pretrade_deployment_info{job="j", instance="new", deployment="live"}', values: _x5 1x35}
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="new", manager="m"}', values: _x5 75+15x35}
    alert_rule_test:
      - {eval_time: 4m, alertname: PretradeNoHeartbeat}
      - {eval_time: 10m, alertname: PretradeNoHeartbeat}
      - {eval_time: 10m, alertname: PretradeDown}

  - name: a job that has never answered pages beside one that is ready, and another service's does not
    interval: 1m
    input_series:
      - {series: 'pretrade_ready{namespace="uat", job="pretrade-monitor", instance="a"}', values: 1x5}
      - {series: 'up{namespace="uat", job="pretrade-monitor", instance="a"}', values: 1x5}
      - {series: 'up{namespace="live", job="pretrade-monitor", instance="b"}', values: 0x5}
      - {series: 'up{namespace="live", job="other", instance="c"}', values: 0x5}
    alert_rule_test:
      - eval_time: 2m
        alertname: PretradeDown
        exp_alerts:
          - {exp_labels: {severity: critical, team: sre, namespace: live, job: pretrade-monitor}, exp_annotations: *down}

  - name: no target at all pages
    alert_rule_test:
      - eval_time: 2m
        alertname: PretradeDown
        exp_alerts:
          - {exp_labels: {severity: critical, team: sre}, exp_annotations: *down}

  - name: a manager that moves to another worker is quiet, and one that nobody takes over is not
    interval: 15s
    input_series:
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="a", manager="moved"}', values: 0+15x4 stale}
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="b", manager="moved"}', values: _x6 90+15x80}
      - {series: 'pretrade_heartbeat_timestamp_seconds{job="j", instance="a", manager="lost"}', values: 0+15x4 stale}
    alert_rule_test:
      - {eval_time: 2m, alertname: PretradeNoHeartbeat}
      - &lost
        eval_time: 2m15s
        alertname: PretradeNoHeartbeat
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, manager: lost}
            exp_annotations: {summary: "Manager lost has no heartbeat, so its orders are not being decided."}
      - {<<: *lost, eval_time: 20m}

  - name: a worker that is not ready or not answering is named, and another service's target is not
    interval: 1m
    input_series:
      - {series: 'pretrade_ready{job="j", instance="unready"}', values: 1 0x10}
      - {series: 'pretrade_ready{job="j", instance="dead"}', values: 1 stale}
      - {series: 'up{job="j", instance="dead"}', values: 1 0x10}
      - {series: 'up{job="other", instance="x"}', values: 0x11}
    alert_rule_test:
      - {eval_time: 5m, alertname: PretradeWorkerNotReady}
      - eval_time: 7m
        alertname: PretradeWorkerNotReady
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, instance: unready}
            exp_annotations: {summary: Worker unready is down or not ready.}
          - exp_labels: {severity: warning, team: sre, job: j, instance: dead}
            exp_annotations: {summary: Worker dead is down or not ready.}

  - name: a burst of lag is quiet, and a lasting one is not
    interval: 1m
    input_series:
      - {series: 'pretrade_consumer_lag_records{job="j", topic="orders", partition="0"}', values: 9000 1000x5}
      - {series: 'pretrade_consumer_lag_records{job="j", topic="journal", partition="2"}', values: 0 1001x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: PretradeLag}
      - eval_time: 4m
        alertname: PretradeLag
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, topic: journal}
            exp_annotations: {summary: 1001 records are waiting in journal.}

  - name: two slow decisions in a hundred alert, and one in two hundred or an idle night does not
    interval: 1m
    input_series:
      - {series: 'pretrade_decision_latency_seconds_bucket{job="slow", le="0.25"}', values: 0+98x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="slow", le="0.5"}', values: 0+100x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="slow", le="+Inf"}', values: 0+100x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="quick", le="0.25"}', values: 0+199x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="quick", le="0.5"}', values: 0+200x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="quick", le="+Inf"}', values: 0+200x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="idle", le="0.25"}', values: 1x20}
      - {series: 'pretrade_decision_latency_seconds_bucket{job="idle", le="+Inf"}', values: 50x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: PretradeSlowDecisions}
      - eval_time: 15m
        alertname: PretradeSlowDecisions
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: slow}
            exp_annotations: {summary: More than 1% of decisions take over 250 ms.}

  - name: calls that keep failing to be passed on alert, and those of one rollout do not
    interval: 1m
    input_series:
      - {series: 'pretrade_calls_not_passed_on_total{job="j", instance="a"}', values: 0+1x20}
      - {series: 'pretrade_calls_not_passed_on_total{job="j", instance="b"}', values: 0 0 9x18}
    alert_rule_test:
      - {eval_time: 5m, alertname: PretradeOwnerOutOfReach}
      - eval_time: 15m
        alertname: PretradeOwnerOutOfReach
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, instance: a}
            exp_annotations: {summary: Worker a cannot pass HTTP calls on to another worker.}

  - name: a poison event or damaged snapshot alerts for an hour, even if it came before the first scrape
    interval: 1m
    input_series:
      - {series: 'pretrade_poison_events_total{job="j", instance="a"}', values: 0 0 1x70}
      - {series: 'pretrade_damaged_snapshots_total{job="j", instance="a"}', values: 1x72}
      - {series: 'pretrade_damaged_snapshots_total{job="j", instance="b"}', values: 0x72}
    alert_rule_test:
      - {eval_time: 1m, alertname: PretradePoisonEvent}
      - eval_time: 3m
        alertname: PretradePoisonEvent
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, instance: a}
            exp_annotations: {summary: The engine on a failed on an event. Funds may be blocked.}
      - eval_time: 1m
        alertname: PretradeDamagedSnapshot
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, instance: a}
            exp_annotations: {summary: Worker a passed over a damaged snapshot.}
      - {eval_time: 65m, alertname: PretradePoisonEvent}
      - {eval_time: 65m, alertname: PretradeDamagedSnapshot}

  - name: one reject at a worker that gives no type alerts for a quarter of an hour
    interval: 1m
    input_series:
      - {series: 'pretrade_rejects_total{job="j", manager="m"}', values: 0 0 0 1x20}
    alert_rule_test:
      - {eval_time: 2m, alertname: PretradeRejects}
      - eval_time: 4m
        alertname: PretradeRejects
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, manager: m}
            exp_annotations: {summary: Events of manager m were rejected.}
      - {eval_time: 20m, alertname: PretradeRejects}

  - name: a valuation is stale after the second trading day, and a restart does not clear that
    interval: 1m
    input_series:
      - {series: 'pretrade_valuation_age{job="j", manager="m", fund="F1"}', values: 2 2 3 stale _ 3 1x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: PretradeStaleValuation}
      - eval_time: 4m
        alertname: PretradeStaleValuation
        exp_alerts:
          - exp_labels: {severity: warning, team: accounting, job: j, manager: m, fund: F1}
            exp_annotations: {summary: "The valuation of F1 is 3 trading days old. After 5, its buys are held."}
      - {eval_time: 12m, alertname: PretradeStaleValuation}

  - name: a new manager alerts for an hour, and another kind of alert does not
    interval: 1m
    input_series:
      - {series: 'pretrade_alerts_total{job="j", manager="Default", kind="manager_started"}', values: 1x70}
      - {series: 'pretrade_alerts_total{job="j", manager="m", kind="limit_near"}', values: 1x70}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeNewManager
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, manager: Default, kind: manager_started}
            exp_annotations: {summary: "Manager Default has had its first event. Is the name mistyped?"}
      - {eval_time: 65m, alertname: PretradeNewManager}

  - name: a doubted mark alerts until it is corrected or confirmed
    interval: 1m
    input_series:
      - {series: 'pretrade_doubted_holdings{job="j", manager="m", fund="F1"}', values: 0 2 2 0x10}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradeDoubtedMark}
      - eval_time: 1m
        alertname: PretradeDoubtedMark
        exp_alerts:
          - exp_labels: {severity: critical, team: accounting, job: j, manager: m, fund: F1}
            exp_annotations: {summary: "F1 has 2 holding(s) with a doubted mark, so its buys are held."}
      - {eval_time: 6m, alertname: PretradeDoubtedMark}

  - name: an overdue breach names its fund, or its manager if the rule is manager-wide
    interval: 1m
    input_series:
      - {series: 'pretrade_overdue_breaches{job="j", manager="m", fund="F1"}', values: 0 2}
      - {series: 'pretrade_overdue_breaches{job="j", manager="m"}', values: 0 1}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradeOverdueBreach}
      - eval_time: 1m
        alertname: PretradeOverdueBreach
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, fund: F1}
            exp_annotations: {summary: F1 has 2 breach(es) past the deadline.}
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m}
            exp_annotations: {summary: m has 1 breach(es) past the deadline.}

  # The manager's day began 13:40 before the test's clock starts. At 04:00 on that clock the next one is sent.
  - name: a morning's unrolled repo is quiet, pages in the afternoon, and is an overdraft once the market has shut
    interval: 1m
    input_series:
      - {series: 'pretrade_date_timestamp_seconds{job="j", manager="m"}', values: -49200x239 37200x20}
      - {series: 'pretrade_bank_cash_yuan{job="j", manager="m", fund="rolls"}', values: -300x15 5x223 -300x20}
      - series: 'pretrade_cash_shortfall_yuan{job="j", manager="m", fund="rolls", through="next_trading_day"}'
        values: 300x15 0x223 300x20
      - {series: 'pretrade_cash_ladder_yuan{job="j", manager="m", fund="rolls", days_ahead="0", figure="opening"}', values: 5x260}
      - {series: 'pretrade_bank_cash_yuan{job="j", manager="m", fund="fails"}', values: -70x249 0x10}
      - series: 'pretrade_cash_shortfall_yuan{job="j", manager="m", fund="fails", through="next_trading_day"}'
        values: 70x249 0x10
      - series: 'pretrade_cash_ladder_yuan{job="j", manager="m", fund="fails", days_ahead="0", figure="opening"}'
        values: 5x239 -70x20
      - {series: 'pretrade_cash_shortfall_yuan{job="j", manager="m", fund="later", through="any_day"}', values: 9x260}
    alert_rule_test:
      - {eval_time: 15m, alertname: PretradeCashShortAhead}
      - eval_time: 26m
        alertname: PretradeCashShortAhead
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, fund: fails}
            exp_annotations: {summary: fails will be 70.00 yuan short by the next trading day.}
      - {eval_time: 3h19m, alertname: PretradeOverdraft}
      - &overdrawn
        eval_time: 3h21m
        alertname: PretradeOverdraft
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, fund: fails}
            exp_annotations: {summary: "fails has ended a day overdrawn, and is 70.00 yuan short."}
      - {eval_time: 3h21m, alertname: PretradeCashShortAhead}
      - {<<: *overdrawn, eval_time: 4h1m}
      - {eval_time: 4h11m, alertname: PretradeOverdraft}

  - name: a pool pages while its repos exceed it, and one that is full or unchecked does not
    interval: 1m
    input_series:
      - {series: 'pretrade_pledge_pool_yuan{job="j", manager="m", fund="F1", market="sse"}', values: 100 90 90 120}
      - {series: 'pretrade_pledge_pool_used_yuan{job="j", manager="m", fund="F1", market="sse"}', values: 100x3}
      - {series: 'pretrade_pledge_pool_used_yuan{job="j", manager="m", fund="F1", market="szse"}', values: 50x3}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradePoolShort}
      - eval_time: 1m
        alertname: PretradePoolShort
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, fund: F1, market: sse}
            exp_annotations: {summary: The repos of F1 in sse exceed its pledge pool by 10.00 yuan.}
      - {eval_time: 3m, alertname: PretradePoolShort}

  - name: a calendar with 21 days left is quiet, and one with 20 is not
    interval: 1m
    input_series:
      - {series: 'pretrade_calendar_remaining_seconds{job="j", manager="m"}', values: 1814400 1728000}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradeCalendarRunningOut}
      - eval_time: 1m
        alertname: PretradeCalendarRunningOut
        exp_alerts:
          - exp_labels: {severity: warning, team: accounting, job: j, manager: m}
            exp_annotations: {summary: "The trading calendar of manager m ends within three weeks, or has ended."}

  - name: an outdated rulebook warns until it is upgraded
    interval: 1m
    input_series:
      - {series: 'pretrade_rulebook_outdated{job="j", manager="m", rulebook="old"}', values: 1 1 0x10}
      - {series: 'pretrade_rulebook_outdated{job="j", manager="m", rulebook="current"}', values: 0x12}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeRulebookOutdated
        exp_alerts:
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m, rulebook: old}
            exp_annotations: {summary: This release has newer rules for rulebook old of manager m.}
      - {eval_time: 10m, alertname: PretradeRulebookOutdated}

  - name: a lost fill or a broken record on trades pages, and a typo anywhere else only warns
    interval: 1m
    input_series:
      - {series: 'pretrade_rejects_total{job="j", manager="m", type="fill", topic="trades"}', values: 0 0 1x20}
      - {series: 'pretrade_rejects_total{job="j", manager="m", type="unknown", topic="trades"}', values: 0 0 1x20}
      - {series: 'pretrade_rejects_total{job="j", manager="m", type="bust", topic="trades"}', values: 0x22}
      - {series: 'pretrade_rejects_total{job="j", manager="m", type="order", topic="orders"}', values: 0 0 1x20}
      - {series: 'pretrade_rejects_total{job="j", type="unknown", topic="reference"}', values: 0 0 1x20}
    alert_rule_test:
      - {eval_time: 1m, alertname: PretradeLostFact}
      - eval_time: 2m
        alertname: PretradeLostFact
        exp_alerts:
          - &lost-fill
            exp_labels: {severity: critical, team: sre, job: j, manager: m, type: fill, topic: trades}
            exp_annotations: {summary: "An event of type fill on trades was rejected, so the book may be wrong."}
          - exp_labels: {severity: critical, team: sre, job: j, manager: m, type: unknown, topic: trades}
            exp_annotations: {summary: "An event of type unknown on trades was rejected, so the book may be wrong."}
      - eval_time: 2m
        alertname: PretradeRejects
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, manager: m, type: order, topic: orders}
            exp_annotations: {summary: Events of manager m were rejected.}
          - exp_labels: {severity: warning, team: sre, job: j, type: unknown, topic: reference}
            exp_annotations: {summary: Events of manager (not listed) were rejected.}

  - name: a fill that is lost before a worker's only scrape pages for an hour
    interval: 1m
    input_series:
      - {series: 'pretrade_rejects_total{job="j", manager="m", type="fill", topic="trades"}', values: _ 1 stale}
      - series: 'pretrade_last_reject_timestamp_seconds{job="j", manager="m", type="fill", topic="trades"}'
        values: _ 50 stale
    alert_rule_test:
      - {eval_time: 1m, alertname: PretradeLostFact, exp_alerts: [*lost-fill]}
      - {eval_time: 55m, alertname: PretradeLostFact, exp_alerts: [*lost-fill]}
      - {eval_time: 62m, alertname: PretradeLostFact}

  - name: a date that stays behind pages, one that is ahead pages at once, and the morning's change does not
    interval: 1m
    input_series:
      - {series: 'pretrade_date_drift{job="j", manager="turning"}', values: 0 -1 0x10}
      - {series: 'pretrade_date_drift{job="j", manager="late"}', values: 0 -2x10}
      - {series: 'pretrade_date_drift{job="j", manager="early"}', values: 0 3x10}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradeDateAhead}
      - {eval_time: 5m, alertname: PretradeDateBehind}
      - eval_time: 6m
        alertname: PretradeDateBehind
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, manager: late}
            exp_annotations: {summary: The date of manager late is 2 trading day(s) behind.}
      - eval_time: 1m
        alertname: PretradeDateAhead
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, manager: early}
            exp_annotations: {summary: The date of manager early is 3 trading day(s) ahead.}

  - name: orders that expired during a restart warn for a quarter of an hour
    interval: 1m
    input_series:
      - {series: 'pretrade_rule_hits_total{job="j", manager="m", rule="stale"}', values: _ 40x20}
      - {series: 'pretrade_last_stale_timestamp_seconds{job="j", manager="m"}', values: _ 50x20}
      - {series: 'pretrade_rule_hits_total{job="j", manager="sound", rule="issuer"}', values: 0+5x20}
    alert_rule_test:
      - eval_time: 2m
        alertname: PretradeStaleOrders
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, manager: m}
            exp_annotations: {summary: Orders of manager m were blocked as stale.}
      - {eval_time: 17m, alertname: PretradeStaleOrders}

  - name: a desk whose orders keep going stale pages, and a few of them or one burst does not
    interval: 1m
    input_series:
      - {series: 'pretrade_rule_hits_total{job="j", manager="stopped", rule="stale"}', values: 0+9x10}
      - {series: 'pretrade_decisions_total{job="j", manager="stopped"}', values: 0+10x10}
      - {series: 'pretrade_rule_hits_total{job="j", manager="few", rule="stale"}', values: 0+1x10}
      - {series: 'pretrade_decisions_total{job="j", manager="few"}', values: 0+10x10}
      - {series: 'pretrade_rule_hits_total{job="j", manager="burst", rule="stale"}', values: 0 90x10}
      - {series: 'pretrade_decisions_total{job="j", manager="burst"}', values: 0 90x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: PretradeMostOrdersStale}
      - eval_time: 6m
        alertname: PretradeMostOrdersStale
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, manager: stopped}
            exp_annotations: {summary: Most orders of manager stopped are being blocked as stale.}

  - name: an unsafe setting pages once however many workers see it, until it is mended
    interval: 1m
    input_series:
      - {series: 'pretrade_unsafe_setting{job="j", instance="a", topic="journal", setting="retention.ms"}', values: 1 stale}
      - {series: 'pretrade_unsafe_setting{job="j", instance="b", topic="journal", setting="retention.ms"}', values: 1 stale}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeUnsafeSetting
        exp_alerts:
          - exp_labels: {severity: critical, team: sre, job: j, topic: journal, setting: retention.ms}
            exp_annotations: {summary: retention.ms of journal lets Kafka lose records that the monitor needs.}
      - {eval_time: 7m, alertname: PretradeUnsafeSetting}

  - name: a partition of 60 GiB warns, and one of 30 that two workers report does not
    interval: 1m
    input_series:
      - {series: 'pretrade_journal_bytes{job="j", instance="a", partition="0"}', values: 32212254720 64424509440}
      - {series: 'pretrade_journal_bytes{job="j", instance="b", partition="0"}', values: 32212254720 stale}
    alert_rule_test:
      - {eval_time: 30s, alertname: PretradeJournalLarge}
      - eval_time: 1m
        alertname: PretradeJournalLarge
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, partition: "0"}
            exp_annotations: {summary: Journal partition 0 keeps 60GiB.}

  - name: a journal with no archive warns after an hour, whatever another deployment has
    interval: 1m
    input_series:
      - {series: 'pretrade_archive_timestamp_seconds{job="j", instance="a"}', values: 0x62}
      - {series: 'pretrade_deployment_info{job="j", instance="a", deployment="live"}', values: 1x62}
      - {series: 'pretrade_archive_timestamp_seconds{job="j", instance="b"}', values: 1+60x62}
      - {series: 'pretrade_deployment_info{job="j", instance="b", deployment="uat"}', values: 1x62}
    alert_rule_test:
      - {eval_time: 59m, alertname: PretradeNeverArchived}
      - eval_time: 61m
        alertname: PretradeNeverArchived
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j, deployment: live}
            exp_annotations: {summary: "The journal has never been archived, so there is nothing to restore from."}

  - name: settings that cannot be read warn once for all topics, and do not page
    interval: 1m
    input_series:
      - {series: 'pretrade_unsafe_setting{job="j", topic="journal", setting="unreadable"}', values: 1x11}
      - {series: 'pretrade_unsafe_setting{job="j", topic="orders", setting="unreadable"}', values: 1x11}
    alert_rule_test:
      - {eval_time: 9m, alertname: PretradeSettingsUnreadable}
      - {eval_time: 11m, alertname: PretradeUnsafeSetting}
      - eval_time: 11m
        alertname: PretradeSettingsUnreadable
        exp_alerts:
          - exp_labels: {severity: warning, team: sre, job: j}
            exp_annotations: {summary: "The workers cannot read their topics' settings, so an unsafe one would go unseen."}

  - name: funds that are blocked after a restore page compliance until the last is resumed
    interval: 1m
    input_series:
      - {series: 'pretrade_halted_funds{job="j", manager="m"}', values: 5 5 1 0x5}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeAwaitingResume
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m}
            exp_annotations: {summary: 5 fund(s) of manager m are blocked until compliance sends resume.}
      - {eval_time: 6m, alertname: PretradeAwaitingResume}

  - name: a halt by compliance warns compliance until it is lifted, and is not taken for a fault
    interval: 1m
    input_series:
      - {series: 'pretrade_halted_funds{job="j", manager="m"}', values: 0x8}
      - {series: 'pretrade_compliance_halts{job="j", manager="m", scope="all_traders"}', values: 0x8}
      - {series: 'pretrade_compliance_halts{job="j", manager="m", scope="one_trader"}', values: 2 2 0x6}
      - {series: 'pretrade_compliance_halts{job="j", manager="m", fund="F", scope="all_traders"}', values: 1 1 stale}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeHalted
        exp_alerts:
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m, scope: one_trader}
            exp_annotations: {summary: Compliance has halted 2 trader(s) in every fund of manager m.}
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m, fund: F, scope: all_traders}
            exp_annotations: {summary: Compliance has halted all trading in F of manager m.}
      - {eval_time: 1m, alertname: PretradeAwaitingResume}
      - {eval_time: 5m, alertname: PretradeHalted}

  - name: a rejected halt pages compliance, and a rejected resume does not
    interval: 1m
    input_series:
      - {series: 'pretrade_last_reject_timestamp_seconds{job="j", manager="m", type="halt", topic="compliance"}', values: 30x20}
      - {series: 'pretrade_last_reject_timestamp_seconds{job="j", manager="m", type="resume", topic="compliance"}', values: 30x20}
    alert_rule_test:
      - eval_time: 1m
        alertname: PretradeHaltRejected
        exp_alerts:
          - exp_labels: {severity: critical, team: compliance, job: j, manager: m, type: halt, topic: compliance}
            exp_annotations: {summary: "A halt for manager m was rejected, and has stopped nothing."}
      - {eval_time: 17m, alertname: PretradeHaltRejected}

  - name: a fund that observes is shown until it enforces, and warns for a while after it lets an order through
    interval: 1m
    input_series:
      - {series: 'pretrade_observing{job="j", manager="m", fund="NEW"}', values: 1x10 0x15}
      - {series: 'pretrade_observing{job="j", manager="m", fund="OLD"}', values: 0x25}
      - {series: 'pretrade_observed_decisions_total{job="j", manager="m", fund="NEW", would="block"}', values: 0x3 1x22}
      - {series: 'pretrade_observed_decisions_total{job="j", manager="m", fund="NEW", would="hold"}', values: 0x25}
    alert_rule_test:
      - eval_time: 2m
        alertname: PretradeObserving
        exp_alerts:
          - exp_labels: {severity: info, team: compliance, job: j, manager: m, fund: NEW}
            exp_annotations: {summary: "NEW only observes, so its limits stop no order."}
      - {eval_time: 2m, alertname: PretradeLetThrough}
      - eval_time: 5m
        alertname: PretradeLetThrough
        exp_alerts:
          - exp_labels: {severity: warning, team: compliance, job: j, manager: m, fund: NEW}
            exp_annotations: {summary: "NEW only observes, and has approved orders that would have been stopped."}
      - {eval_time: 22m, alertname: PretradeObserving}
      - {eval_time: 22m, alertname: PretradeLetThrough}
