# itkbars as a sidecar in a CAD's pod; see docs/deploy.md. It needs a
# Secret named itkbars with own.pem, own.key, ca.pem, admin.token and store.key.
apiVersion: v1
kind: ConfigMap
metadata:
  name: itkbars
data:
  itkbars.yaml: |
    service: {ods: RX9, name: Example Ambulance Service, service_id: "111111111", phone: "01632 960000"}
    listen:
      itk: {address: "127.0.0.1:1879"} # only the CAD, in this pod, can reach it
      bars:
        address: ":8443"
        tls: {cert: /secrets/own.pem, key: /secrets/own.key, client_ca: /secrets/ca.pem}
      admin:
        address: ":8080"
        token_file: /secrets/admin.token
        operators_file: /var/lib/itkbars/operators.txt
        tls: {cert: /secrets/own.pem, key: /secrets/own.key}
    store: /var/lib/itkbars/itkbars.db
    store_key_file: /secrets/store.key
    cad: {url: "http://127.0.0.1:9001/itk"}
    peers:
      - ods: AMB123
        name: East Ambulance
        service_id: "2222222222"
        bars:
          url: "https://east.example"
          tls: {cert: /secrets/own.pem, key: /secrets/own.key, ca: /secrets/ca.pem}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: cad
spec:
  serviceName: cad-bars
  replicas: 1 # more need a PostgreSQL store
  selector:
    matchLabels: {app: cad}
  template:
    metadata:
      labels: {app: cad}
    spec:
      terminationGracePeriodSeconds: 60
      securityContext: {fsGroup: 65532, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: cad
          image: cad.example/cad:1 # your CAD's ITK interface, listening on port 9001
        # The CAD must not depend on the gateway. An init container would hold up its start, and a
        # readiness probe here would take the whole pod out of service.
        - name: itkbars
          image: itkbars:latest # built from the Dockerfile
          imagePullPolicy: IfNotPresent
          ports:
            - {name: bars, containerPort: 8443}
            - {name: admin, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: admin, scheme: HTTPS}
            initialDelaySeconds: 120 # an upgrade of the store comes before any port opens
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: config, mountPath: /etc/itkbars, readOnly: true}
            - {name: secrets, mountPath: /secrets, readOnly: true}
            - {name: store, mountPath: /var/lib/itkbars}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: itkbars}}
        - {name: secrets, secret: {secretName: itkbars, defaultMode: 0440}}
        - {name: tmp, emptyDir: {medium: Memory}}
  volumeClaimTemplates:
    - metadata: {name: store}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 20Gi}}
---
# Whatever exposes this must pass TLS through, so that the gateway sees the caller's certificate.
apiVersion: v1
kind: Service
metadata:
  name: cad-bars
spec:
  selector: {app: cad}
  ports:
    - {name: bars, port: 443, targetPort: 8443}
---
# A pod is not ready while any of its containers is failing to start. Give each of the CAD's own
# Services this setting, so that a gateway in that state does not cut the CAD off.
apiVersion: v1
kind: Service
metadata:
  name: cad
spec:
  selector: {app: cad}
  publishNotReadyAddresses: true
  ports:
    - {name: cad, port: 443} # your CAD's own
