"""A model's formula. It is data: `parser` reads it against the list in `operations`, and it is never executed."""
