"""What a sound is: segments, marks, charts and feature changes."""
