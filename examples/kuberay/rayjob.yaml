# A sweep as a RayJob, with an MLflow server. Put your own image in place of `packbench` three times.
# The results stay on the volume, so a new RayJob goes on where an earlier one ended.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: packbench
spec:
  entrypoint: >-
    packbench run experiment=paper-nesting --out /results/paper-nesting
    cluster=existing cluster.address=auto cluster.cpus=64 tracking.uri=http://mlflow:5000
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    enableInTreeAutoscaling: true
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # The head's cores are for the driver.
        dashboard-host: 0.0.0.0
      template:
        spec:
          securityContext: {fsGroup: 1000}
          containers:
            - name: ray-head
              image: packbench
              resources:
                limits: {cpu: 2, memory: 6Gi}
              volumeMounts:
                - {name: results, mountPath: /results}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: packbench-results}
    workerGroupSpecs:
      - groupName: solvers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: ray-worker
                image: packbench
                resources:  # Requests default to these limits, so timed runs get whole cores.
                  limits: {cpu: 8, memory: 16Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mlflow
spec:
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: mlflow}
  template:
    metadata:
      labels: {app: mlflow}
    spec:
      securityContext: {fsGroup: 1000}
      containers:
        - name: mlflow
          image: packbench
          workingDir: /mlflow
          command:
            - mlflow
            - server
            - --host=0.0.0.0
            - --port=5000
            - --workers=1
            - --backend-store-uri=sqlite:///mlflow.db
            - --artifacts-destination=artifacts
            # MLflow answers any other Host header with 403. The second is for a port-forward.
            - --allowed-hosts=mlflow:5000,localhost:5000
          env:
            - {name: MLFLOW_DISABLE_TELEMETRY, value: "true"}
            - {name: MLFLOW_SERVER_ENABLE_JOB_EXECUTION, value: "false"}
            - {name: MLFLOW_MODEL_CATALOG_URI, value: ""}
          volumeMounts:
            - {name: store, mountPath: /mlflow}
      volumes:
        - name: store
          persistentVolumeClaim: {claimName: mlflow-store}
---
apiVersion: v1
kind: Service
metadata:
  name: mlflow
spec:
  selector: {app: mlflow}
  ports:
    - port: 5000
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: packbench-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: mlflow-store
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
