"""From diagnosis to design: variants of a model or a hand takeoff, and what each saves."""
