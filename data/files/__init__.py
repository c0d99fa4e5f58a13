"""Files in and out. `loader` is the one way in, and `output` the one way out."""
