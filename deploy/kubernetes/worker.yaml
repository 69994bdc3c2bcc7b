# It names no number of replicas, so applying it again keeps what `kubectl scale` or an autoscaler chose.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: swapyard-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
    spec:
      containers:
        - name: swapyard
          image: swapyard:local
          command: [swapyard, worker]
          # A worker has a slot for each core of its limit. autoscaler/workers.yaml repeats that number.
          resources:
            requests: {cpu: "8", memory: 4Gi}
            limits: {cpu: "8", memory: 8Gi}
          readinessProbe:
            exec: {command: [swapyard, health, worker]}
            periodSeconds: 60
            timeoutSeconds: 30
          # The check also fails while a server is away, which a restart would not mend. So allow ten minutes.
          livenessProbe:
            exec: {command: [swapyard, health, worker]}
            periodSeconds: 120
            timeoutSeconds: 30
            failureThreshold: 5
