"""Stock in one store: the rules by which it is ordered, and the reference simulator."""
