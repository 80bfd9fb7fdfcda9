"""gmpy2's wheel, whose GMP has another name, under LD_PRELOAD."""

import ctypes

import gmpy2


def products_taken(a: int, b: int) -> int:
    """Checks the product, and returns how many long products latticemul computed for it."""
    count = ctypes.CDLL(None).latticemul_preload_count
    before = count()
    assert gmpy2.mpz(a) * gmpy2.mpz(b) == a * b
    return int(count() - before)


assert products_taken(3**200_000, 5**100) == 0, "a product by 4 limbs must go back to the wheel's GMP"
assert products_taken(3**200_000, 5**100_000) == 1, "a long product must be ours"
print(f"gmpy2 {gmpy2.version()} on {gmpy2.mp_version()}: ok")
