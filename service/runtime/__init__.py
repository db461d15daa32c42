"""What any process of the service runs with: settings, logs and executors."""
