apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: swapyard-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: swapyard-worker}
  minReplicas: 1
  # A run with only a time limit asks for more slots than this, so this is what limits the bill.
  maxReplicas: 16
  metrics:
    - type: External
      external:
        metric: {name: swapyard_slots_wanted}
        # The slots of one worker, which is the CPU limit in ../worker.yaml.
        target: {type: AverageValue, averageValue: "8"}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 120}
