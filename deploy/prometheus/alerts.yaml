# Example rules. They assume a scrape job named itkbars. docs/operations.md says what to do on each.
groups:
  - name: itkbars
    rules:
      - alert: ItkbarsDown
        expr: up{job="itkbars"} == 0 or absent(up{job="itkbars"})
        for: 30s
        labels: {severity: critical}
        annotations: {summary: The gateway does not answer.}
      - alert: ItkbarsStoreDown
        expr: itkbars_store_up == 0
        for: 15s
        labels: {severity: critical}
        annotations: {summary: "The store cannot be written, so every request is refused."}
      - alert: ItkbarsTimerOverdue
        expr: itkbars_timer_overdue_seconds > 10 or itkbars_scheduler_idle_seconds > 10
        labels: {severity: critical}
        annotations: {summary: "The fail-safe is not firing, so a patient may be waiting for a validation that will not come."}
      - alert: ItkbarsNotifyFailing
        expr: itkbars_notify_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The webhook does not answer, so nobody is being told of cases that need attention."}
      - alert: ItkbarsOwnFault
        expr: increase(itkbars_refusals_total{reason="broken"}[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "The {{ $labels.listener }} listener could not process or record a request."}
      - alert: ItkbarsOutcomeUnknown
        expr: increase(itkbars_messages_total{outcome=~"unknown|late"}[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "A {{ $labels.flow }} message may have been lost, or acted on twice."}
      - alert: ItkbarsNotDelivered
        expr: increase(itkbars_messages_total{outcome=~"failed|refused"}[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "A {{ $labels.flow }} message was not delivered."}
      - alert: ItkbarsOutboxStuck
        expr: itkbars_outbox_oldest_age_seconds > 60
        labels: {severity: critical}
        annotations: {summary: A notice or a status has waited for over a minute.}
      - alert: ItkbarsCasesNeedAttention
        expr: itkbars_cases_needing_attention > 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "{{ $value }} cases need an operator."}
      - alert: ItkbarsCallNeedsDispatch
        expr: itkbars_attention_reasons{reason=~"damaged|upgraded|rejected|unmatched|outcome-doubted|no-route|no-ambulance-request"} > 0
        labels: {severity: critical}
        annotations: {summary: "A patient may be waiting for an ambulance that nobody is sending: {{ $labels.reason }}."}
      - alert: ItkbarsOverLimit
        expr: increase(itkbars_refusals_total{reason=~"too-fast|overloaded|too-large"}[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "The {{ $labels.listener }} listener refused a request as {{ $labels.reason }}."}
      - alert: ItkbarsRequestsRefused
        expr: increase(itkbars_refusals_total{reason=~"denied|invalid"}[5m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.listener }} listener refused a request as {{ $labels.reason }}."}
      - alert: ItkbarsHandshakesFailing
        expr: increase(itkbars_tls_handshake_failures_total[5m]) > 2
        labels: {severity: warning}
        annotations: {summary: "Callers of the {{ $labels.listener }} listener are failing the TLS handshake."}
      - alert: ItkbarsValidationBreached
        expr: increase(itkbars_validation_breaches_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: A clinical validation had no outcome in time.}
      - alert: ItkbarsPriorityDoubted
        expr: increase(itkbars_warnings_total{kind="priority"}[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: A message's priority was missing or unclear.}
      - alert: ItkbarsSlow
        expr: histogram_quantile(0.9, rate(itkbars_request_duration_seconds_bucket[10m])) > 2.1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Over a tenth of the {{ $labels.listener }} listener's answers take more than 2.1 s."}
      - alert: ItkbarsCertificateExpiring
        expr: itkbars_certificate_expiry_timestamp_seconds{part=~"cert|ca"} - time() < 30 * 86400
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.part }} of {{ $labels.section }} has under 30 days left."}
      - alert: ItkbarsRevocationListStale
        expr: itkbars_certificate_expiry_timestamp_seconds{part="crl"} < time()
        labels: {severity: warning}
        annotations: {summary: "A revocation list of {{ $labels.section }} is out of date."}
      - alert: ItkbarsCertificateReloadFailed
        expr: itkbars_certificate_reload_failed == 1
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The new files of {{ $labels.section }} cannot be used."}
      - alert: ItkbarsReloadFailed
        expr: itkbars_config_reload_failed == 1
        labels: {severity: warning}
        annotations: {summary: "The configuration was not reloaded, and a restart may fail."}
      - alert: ItkbarsClockSkew
        expr: abs(itkbars_clock_skew_seconds) > 5
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "This machine's clock and the database's differ."}
      - alert: ItkbarsLogLinesLost
        expr: increase(itkbars_log_lines_lost_total[5m]) > 0
        labels: {severity: warning}
        annotations: {summary: "Whatever reads the log has stalled or gone."}
