"""Long work that is asked for over HTTP, and done outside the web workers."""
