/* A library that calls GMP. Built without optimisation, so that it makes no tail call. */
#include <stdint.h>

uint64_t __gmpn_mul(uint64_t *, const uint64_t *, long, const uint64_t *, long);
void __gmpn_mul_n(uint64_t *, const uint64_t *, const uint64_t *, long);
void __gmpn_sqr(uint64_t *, const uint64_t *, long);
void __gmpn_mulmod_bnm1(uint64_t *, long, const uint64_t *, long, const uint64_t *, long, uint64_t *);

enum { LONG = 5000 };
static uint64_t a[LONG] = {3}, out[2 * LONG];

uint64_t three_short_products(void) {
  __gmpn_mul(out, a, 2, a, 1);
  __gmpn_mul_n(out, a, a, 2);
  __gmpn_sqr(out, a, 2);
  return out[0];
}

uint64_t long_wrapped_product(void) {
  __gmpn_mulmod_bnm1(out, LONG, a, LONG, a, LONG, out + LONG);
  return out[0];
}
