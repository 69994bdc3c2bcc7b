# Optional. It needs Prometheus to read the dashboard's /metrics, and an adapter for external metrics.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

resources: [workers.yaml]
