# A scheduler, workers and the dashboard, for a PostgreSQL and a Redis that you provide.
# Set the image and the secret in an overlay of your own; see docs/deploying.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources: [scheduler.yaml, worker.yaml, dashboard.yaml]

labels:
  - pairs: {app.kubernetes.io/name: swapyard}
    includeSelectors: true

patches:
  - path: every-pod.yaml
    target: {kind: Deployment}

secretGenerator:
  - name: swapyard
    literals:
      - SWAPYARD_DB=postgresql://swapyard:REPLACE@postgres:5432/swapyard
      - SWAPYARD_BROKER=redis://:REPLACE@redis:6379/0
