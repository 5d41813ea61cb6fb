# Run with `promtool test rules alerts.test.yml`. Each alert is shown silent, then firing.
rule_files: [alerts.yml]
evaluation_interval: 15s

tests:
  - name: a service stops answering in the third minute
    interval: 1m
    input_series:
      - { series: 'up{job="rueda", service="matcher"}', values: 1 1 0 0 }
      - { series: 'up{job="rueda", service="gateway"}', values: 1 1 1 1 }
      - { series: 'up{job="other"}', values: 0 0 0 0 }
    alert_rule_test:
      - { alertname: ServiceDown, eval_time: 2m, exp_alerts: [] }
      - alertname: ServiceDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: page, job: rueda, service: matcher }
            exp_annotations:
              summary: matcher does not answer
              runbook_url: docs/runbook.md#servicedown

  - name: a short recovery passes, and a long one does not
    interval: 30s
    input_series:
      - { series: 'rueda_ready{service="clearing"}', values: 0 0 1 1 0 0 0 0 }
    alert_rule_test:
      - { alertname: ServiceNotReady, eval_time: 1m, exp_alerts: [] }
      - alertname: ServiceNotReady
        eval_time: 3m30s
        exp_alerts:
          - exp_labels: { severity: page, service: clearing }
            exp_annotations:
              summary: clearing runs, but takes no orders
              runbook_url: docs/runbook.md#servicenotready

  - name: one service cannot keep up with reading, and another cannot write
    interval: 1m
    input_series:
      - series: rueda_reader_lag_entries{service="clearing", log="floor"}
        values: 1000 1000 1000 1001 9000
      - series: rueda_writer_backlog_records{service="gateway"}
        values: 20000 20000 20000 20001 90000
    alert_rule_test:
      - { alertname: LogLag, eval_time: 2m, exp_alerts: [] }
      - alertname: LogLag
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: page, service: clearing }
            exp_annotations:
              summary: clearing is falling behind the log
              runbook_url: docs/runbook.md#loglag
          - exp_labels: { severity: page, service: gateway }
            exp_annotations:
              summary: gateway is falling behind the log
              runbook_url: docs/runbook.md#loglag

  - name: no requests, then quick ones, then 2% slow ones
    interval: 15s
    input_series:
      - series: rueda_order_latency_seconds_bucket{le="0.1"}
        values: 0+0x19 0+100x19 2000+98x20
      - series: rueda_order_latency_seconds_bucket{le="0.5"}
        values: 0+0x19 0+100x40
      - series: rueda_order_latency_seconds_bucket{le="+Inf"}
        values: 0+0x19 0+100x40
    alert_rule_test:
      - { alertname: LatencyHigh, eval_time: 4m, exp_alerts: [] }
      - { alertname: LatencyHigh, eval_time: 9m, exp_alerts: [] }
      - alertname: LatencyHigh
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than one request in a hundred takes over 100 ms
              runbook_url: docs/runbook.md#latencyhigh

  - name: a large disk falls under 10%, and a small one under 2 GB
    interval: 1m
    input_series:
      - { series: 'rueda_disk_size_bytes{service="gateway"}', values: 1e11 1e11 1e11 1e11 1e11 }
      - { series: 'rueda_disk_free_bytes{service="gateway"}', values: 1e10 1e10 1e10 9e9 9e9 }
      - { series: 'rueda_disk_size_bytes{service="matcher"}', values: 5e9 5e9 5e9 5e9 5e9 }
      - { series: 'rueda_disk_free_bytes{service="matcher"}', values: 2e9 2e9 2e9 1e9 1e9 }
    alert_rule_test:
      - { alertname: DiskAlmostFull, eval_time: 2m, exp_alerts: [] }
      - alertname: DiskAlmostFull
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: page, service: gateway }
            exp_annotations:
              summary: The disk of gateway is almost full
              runbook_url: docs/runbook.md#diskalmostfull
          - exp_labels: { severity: page, service: matcher }
            exp_annotations:
              summary: The disk of matcher is almost full
              runbook_url: docs/runbook.md#diskalmostfull

  - name: the usual half hour from close to settlement passes
    interval: 1m
    input_series:
      - { series: rueda_settlement_pending, values: 1+0x45 }
    alert_rule_test:
      - { alertname: CloseStuck, eval_time: 31m, exp_alerts: [] }
      - alertname: CloseStuck
        eval_time: 41m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: The market has closed, and the day is not settled
              runbook_url: docs/runbook.md#closestuck

  - name: a fixing is missing, on clearing and on its standby
    interval: 1m
    input_series:
      - { series: 'rueda_fixing_missing{fixing="A3500", instance="a"}', values: 0 0 0 1 1 }
      - { series: 'rueda_fixing_missing{fixing="A3500", instance="b"}', values: 0 0 0 1 1 }
    alert_rule_test:
      - { alertname: FixingMissing, eval_time: 2m, exp_alerts: [] }
      - alertname: FixingMissing
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: page, fixing: A3500 }
            exp_annotations:
              summary: The settlement waits for today's A3500
              runbook_url: docs/runbook.md#fixingmissing

  - name: a series trades at its limit
    interval: 1m
    input_series:
      - { series: rueda_band_reached_series, values: 0 1 }
    alert_rule_test:
      - { alertname: PriceBandReached, eval_time: 0m, exp_alerts: [] }
      - alertname: PriceBandReached
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A series has traded at the limit of its price band
              runbook_url: docs/runbook.md#pricebandreached

  - name: ALFA reaches 90% of its cupo, and BETA has neither cupo nor position
    interval: 1m
    input_series:
      - { series: 'rueda_cupo_available_usd{agent="ALFA"}', values: 15e6 15e6 15e6 15e6 }
      - { series: 'rueda_pan_usd{agent="ALFA"}', values: 13499000 13499000 13500000 13500000 }
      - { series: 'rueda_cupo_available_usd{agent="BETA"}', values: 0 0 0 0 }
      - { series: 'rueda_pan_usd{agent="BETA"}', values: 0 0 0 0 }
    alert_rule_test:
      - { alertname: AgentNearCupo, eval_time: 1m30s, exp_alerts: [] }
      - alertname: AgentNearCupo
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, agent: ALFA }
            exp_annotations:
              summary: ALFA uses 90% or more of its cupo
              runbook_url: docs/runbook.md#agentnearcupo

  - name: an agent is reduce-only, and then blocked
    interval: 1m
    input_series:
      - { series: 'rueda_agent_status{agent="ALFA", status="reduce-only"}', values: 1 0 }
      - { series: 'rueda_agent_status{agent="ALFA", status="blocked"}', values: 0 1 }
    alert_rule_test:
      - { alertname: AgentBlocked, eval_time: 30s, exp_alerts: [] }
      - alertname: AgentBlocked
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: page, agent: ALFA }
            exp_annotations:
              summary: ALFA is blocked
              runbook_url: docs/runbook.md#agentblocked

  - name: a member breaches an equities limit, and then pays
    interval: 1m
    input_series:
      - { series: 'rueda_equity_call_cop{agent="CARIBE"}', values: 0 200 0 }
    alert_rule_test:
      - { alertname: EquityLimitBreached, eval_time: 30s, exp_alerts: [] }
      - alertname: EquityLimitBreached
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: page, agent: CARIBE }
            exp_annotations:
              summary: CARIBE is over an equities limit, and has been called
              runbook_url: docs/runbook.md#equitylimitbreached
      - { alertname: EquityLimitBreached, eval_time: 2m, exp_alerts: [] }
