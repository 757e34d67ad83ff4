"""State diagrams: what a picture says, and how each format spells it."""
