"""Holds what all compiled code shares: decorators, array types, random numbers and SIMD vectors."""
