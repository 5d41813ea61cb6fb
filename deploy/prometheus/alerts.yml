# `page` wakes someone, and `warning` can wait for them to look. alerts.test.yml tests each rule.
# Clearing's figures go through `max`, since a standby reports the same ones.
groups:
  - name: services
    rules:
      - alert: ServiceDown
        expr: up{job="rueda"} == 0
        for: 15s
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.service }} does not answer"
          runbook_url: docs/runbook.md#servicedown

      - alert: ServiceNotReady
        expr: rueda_ready == 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.service }} runs, but takes no orders"
          runbook_url: docs/runbook.md#servicenotready

      - alert: LogLag
        expr: >-
          max by (service, instance) (rueda_reader_lag_entries) > 1000
          or max by (service, instance) (rueda_writer_backlog_records) > 20000
        for: 1m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.service }} is falling behind the log"
          runbook_url: docs/runbook.md#loglag

      - alert: LatencyHigh
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(rueda_order_latency_seconds_bucket[1m]))) > 0.1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: More than one request in a hundred takes over 100 ms
          runbook_url: docs/runbook.md#latencyhigh

      - alert: DiskAlmostFull
        expr: rueda_disk_free_bytes / rueda_disk_size_bytes < 0.1 or rueda_disk_free_bytes < 2e9
        for: 1m
        labels: { severity: page }
        annotations:
          summary: "The disk of {{ $labels.service }} is almost full"
          runbook_url: docs/runbook.md#diskalmostfull

  - name: market
    rules:
      - alert: CloseStuck
        expr: max(rueda_settlement_pending) == 1
        for: 40m # the settlement is due 30 minutes after the close
        labels: { severity: page }
        annotations:
          summary: The market has closed, and the day is not settled
          runbook_url: docs/runbook.md#closestuck

      - alert: FixingMissing
        expr: max by (fixing) (rueda_fixing_missing) == 1
        for: 1m
        labels: { severity: page }
        annotations:
          summary: "The settlement waits for today's {{ $labels.fixing }}"
          runbook_url: docs/runbook.md#fixingmissing

      - alert: PriceBandReached
        expr: max(rueda_band_reached_series) > 0
        labels: { severity: warning }
        annotations:
          summary: A series has traded at the limit of its price band
          runbook_url: docs/runbook.md#pricebandreached

  - name: agents
    rules:
      - alert: AgentNearCupo
        expr: max by (agent) ((rueda_pan_usd > 0) / rueda_cupo_available_usd) >= 0.9
        for: 15s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.agent }} uses 90% or more of its cupo"
          runbook_url: docs/runbook.md#agentnearcupo

      - alert: AgentBlocked
        expr: max by (agent) (rueda_agent_status{status="blocked"}) == 1
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.agent }} is blocked"
          runbook_url: docs/runbook.md#agentblocked

      - alert: EquityLimitBreached
        expr: max by (agent) (rueda_equity_call_cop) > 0
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.agent }} is over an equities limit, and has been called"
          runbook_url: docs/runbook.md#equitylimitbreached
