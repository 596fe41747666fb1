"""Which run wrote a listing's levels, and what they replaced."""
