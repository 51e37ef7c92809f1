# Prometheus alerting rules, for a scrape job named fcm.
groups:
  - name: fcm
    rules:
      - alert: FcmDown
        expr: up{job="fcm"} == 0 or fcm_up{check=~"database|migrations"} == 0
        for: 1m
        annotations:
          summary: A server cannot take bids, and a round's time keeps running.
      - alert: FcmDegraded
        expr: fcm_up{check=~"redis|worker"} == 0
        for: 5m
        annotations:
          summary: Settlements, clearings and mail are waiting.
      - alert: FcmErrors
        expr: sum(rate(fcm_requests_total{status=~"5.."}[5m])) > 0 or increase(fcm_task_failures_total[10m]) > 0
        annotations:
          summary: Requests or tasks are failing. Look for ERROR in the log.
      - alert: FcmMailStuck
        expr: fcm_unsent_notice_seconds > 900
        annotations:
          summary: Mail has waited a quarter of an hour for the mail server.
      - alert: FcmMailFailed
        expr: delta(fcm_failed_mail[1h]) > 0
        annotations:
          summary: Mail was refused. Account › Unsent mail says why.
