"""Line studies."""
