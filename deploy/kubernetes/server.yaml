apiVersion: apps/v1
kind: Deployment
metadata:
  name: serving
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: serving}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: serving}
    spec:
      # Five seconds to leave the Service, then up to 25 for the requests in flight.
      terminationGracePeriodSeconds: 35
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
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: serving}
      containers:
        - name: serving
          image: serving
          args: [serve, --host, 0.0.0.0]
          ports:
            - {name: http, containerPort: 8080}
            - {name: grpc, containerPort: 8081}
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
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 1Gi}
          startupProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 1
            failureThreshold: 300
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
---
apiVersion: v1
kind: Service
metadata:
  name: serving
spec:
  selector: {app.kubernetes.io/name: serving}
  ports:
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
    - {name: grpc, port: 8081, targetPort: grpc, appProtocol: kubernetes.io/h2c}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: serving
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: serving}
  minReplicas: 3
  maxReplicas: 12
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: serving
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: serving}
