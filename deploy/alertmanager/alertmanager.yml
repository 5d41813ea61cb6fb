route:
  receiver: duty
  group_by: [alertname]
  group_wait: 30s
  group_interval: 1m
  repeat_interval: 4h
  routes:
    - matchers: [severity = page]
      group_wait: 2s
      repeat_interval: 30m

# While a service is down the others lag and wait for it, which is no further news.
inhibit_rules:
  - source_matchers: [alertname = ServiceDown]
    target_matchers: ['alertname =~ "ServiceNotReady|LogLag|LatencyHigh"']

receivers:
  - name: duty
    webhook_configs:
      # Put your pager's address here, or use email_configs, pagerduty_configs or the like.
      # Until then, alerts show only on Alertmanager's own page.
      - url: http://127.0.0.1:5001/alerts
