"""Running a server: the application, and gunicorn around it."""
