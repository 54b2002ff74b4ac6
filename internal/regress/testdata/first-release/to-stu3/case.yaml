format: 1
options:
  to: uec
warnings: [endpoint, missing, priority]
