apiVersion: 1
providers:
  - name: rueda
    folder: Rueda
    type: file
    options:
      path: /etc/grafana/dashboards
