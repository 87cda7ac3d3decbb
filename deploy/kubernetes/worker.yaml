apiVersion: apps/v1
kind: Deployment
metadata:
  name: serving-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: serving-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: serving-worker}
    spec:
      automountServiceAccountToken: false
      # Service links would put variables such as SERVING_PORT among ours.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: home, emptyDir: {sizeLimit: 8Gi}}
        - {name: tmp, emptyDir: {sizeLimit: 2Gi}}
      containers:
        - name: worker
          image: serving
          args: [worker, --job-memory, "2048"]
          envFrom:
            - secretRef: {name: serving}
          env:
            - {name: SERVING_LOG_FORMAT, value: json}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: home, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
          # The job's memory, and the worker's own.
          resources:
            requests: {cpu: "2", memory: 2560Mi}
            limits: {memory: 2560Mi}
