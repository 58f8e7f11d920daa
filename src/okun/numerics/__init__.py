"""Arrays in, arrays out: the algebra that the methods share."""
