"""Line plans: which lines to run, with which trains and how often."""
