# Alert rules for the metrics of `srte serve --metrics-listen`. They expect the scrape job to be called "srte".
groups:
  - name: srte
    rules:
      - alert: SrteProcessDown
        expr: up{job="srte"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: SrteNotReady
        expr: srte_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot do its job; its /readyz says why"
      - alert: SrteServiceMissing
        # A service that has not run for a day is taken to be unwanted.
        expr: max by (service) (srte_replicas) == 0 and max by (service) (max_over_time(srte_replicas[1d])) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "No replica of {{ $labels.service }} is answering"
      - alert: SrteStoreFull
        expr: max(srte_store_full) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The store is full; delete a network or a demand set, or give it more room
      - alert: SrteNetworkUnreadable
        expr: max(srte_unreadable_networks) > 0
        labels: { severity: critical }
        annotations:
          summary: A stored network is damaged; `srte status` names its file
      - alert: SrteReactionBlocked
        expr: max by (network) (srte_reaction_blocked) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The reaction of {{ $labels.network }} cannot run; `srte plan list` says why"
      - alert: SrteCallsFailing
        expr: |
          sum(rate(srte_calls_total{side="gateway", code=~"UNAVAILABLE|INTERNAL|DATA_LOSS"}[5m]))
            / sum(rate(srte_calls_total{side="gateway"}[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over 5% of calls fail through no fault of their clients
      - alert: SrteSearchQueueLong
        # The queue holds 512.
        expr: max by (service) (srte_jobs) > 256
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The job queue of {{ $labels.service }} is over half full; add a replica"
