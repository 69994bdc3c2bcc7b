apiVersion: apps/v1
kind: Deployment
metadata:
  name: swapyard-dashboard
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: dashboard}
  template:
    metadata:
      labels: {app.kubernetes.io/component: dashboard}
    spec:
      containers:
        - name: swapyard
          image: swapyard:local
          # Read-only, unless the secret has a SWAPYARD_TOKEN.
          command: [/bin/sh, -c, "exec swapyard serve --host 0.0.0.0 --port 8000 ${SWAPYARD_TOKEN:+--write}"]
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          # /healthz fails while the database is away, which a restart would not mend.
          livenessProbe:
            tcpSocket: {port: http}
            initialDelaySeconds: 30
---
apiVersion: v1
kind: Service
metadata:
  name: swapyard-dashboard
spec:
  selector: {app.kubernetes.io/component: dashboard}
  ports:
    - {name: http, port: 8000, targetPort: http}
