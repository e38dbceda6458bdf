"""What all compiled code shares: the decorators, array types, random numbers and SIMD vectors."""
