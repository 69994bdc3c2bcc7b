# What the three Deployments have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  # A new release waits for the old one to stop before it upgrades the schema, so a rolling update would hang.
  strategy: {type: Recreate}
  template:
    spec:
      automountServiceAccountToken: false
      # Or a Service called swapyard would set SWAPYARD_PORT, which is one of Swapyard's own settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: tmp, emptyDir: {}}
      containers:
        - name: swapyard
          envFrom:
            - secretRef: {name: swapyard}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
