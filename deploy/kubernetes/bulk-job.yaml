# Converts an archive in four shards; see docs/bulk.md.
# It needs two claims that every pod can mount, the second writable by user 65532.
# Leave fsGroup unset: it would open the files of a resumed run to the group.
apiVersion: batch/v1
kind: Job
metadata:
  name: itkbars-bulk
spec:
  completionMode: Indexed
  completions: 4 # the N of --shard, below
  parallelism: 4
  # A pod that is tried again resumes its shard. Refused messages also give exit status 1, so
  # such a shard ends as failed, after quick retries that change nothing. It is complete if
  # it has a summary.json. One shard's failure does not stop the others.
  backoffLimitPerIndex: 2
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget}]
      - action: FailJob # wrong usage
        onExitCodes: {containerName: bulk, operator: In, values: [2]}
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: bulk
          image: itkbars:latest # build it from the Dockerfile, and name your registry here
          args: [bulk, /archive/messages, --out, /converted, --ndjson, --shard, $(SHARD)/4]
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: {cpu: "2", memory: 256Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: archive, mountPath: /archive, readOnly: true}
            - {name: converted, mountPath: /converted}
      volumes:
        - name: archive
          persistentVolumeClaim: {claimName: itkbars-archive, readOnly: true}
        - name: converted
          persistentVolumeClaim: {claimName: itkbars-converted}
