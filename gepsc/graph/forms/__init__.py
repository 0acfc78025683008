"""The forms in which a Graph is written: SCgf, sclang, supriya, JSON and a diagram."""
