format: 1
options:
  to: soap
warnings: []
