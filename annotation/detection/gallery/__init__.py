"""The gallery in which a set of detections is reviewed."""
