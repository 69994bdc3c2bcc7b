apiVersion: apps/v1
kind: Deployment
metadata:
  name: swapyard-scheduler
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: scheduler}
  template:
    metadata:
      labels: {app.kubernetes.io/component: scheduler}
    spec:
      containers:
        - name: swapyard
          image: swapyard:local
          command: [swapyard, scheduler]
          resources:
            requests: {cpu: 500m, memory: 256Mi}
          readinessProbe:
            exec: {command: [swapyard, health, scheduler]}
            periodSeconds: 60
            timeoutSeconds: 30
          # The check also fails while a server is away, which a restart would not mend. So allow ten minutes.
          livenessProbe:
            exec: {command: [swapyard, health, scheduler]}
            periodSeconds: 120
            timeoutSeconds: 30
            failureThreshold: 5
