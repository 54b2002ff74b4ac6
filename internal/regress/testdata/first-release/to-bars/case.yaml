format: 1
warnings: [endpoint]
