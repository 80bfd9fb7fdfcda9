/* The C API as a C program meets it. It is also valid C++. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "check.h"
#include <fenv.h>
#include <latticemul.h>
#include <sys/mman.h>

static void products(void) {
  static const size_t lens[] = {1, 2, 9, 30, 100, 700, 6000};
  for (size_t i = 0; i < sizeof lens / sizeof *lens; i++) {
    size_t n = lens[i], m = n / 2 + 1;
    uint64_t *a = random_limbs(n, 1), *b = random_limbs(n, 2), *out = (uint64_t *)malloc(16 * n);
    uint64_t top = latticemul_mul(out, a, n, b, m);
    CHECK(top == out[n + m - 1] && is_product(out, a, n, b, m));
    latticemul_mul_n(out, a, b, n);
    CHECK(is_product(out, a, n, b, n));
    latticemul_sqr(out, a, n);
    CHECK(is_product(out, a, n, a, n));
    CHECK(latticemul_try_mul(out, b, m, a, n) == LATTICEMUL_OK && is_product(out, a, n, b, m));
    free(a), free(b), free(out);
  }
}

/* Limbs that touch a page that cannot be read or written: the one before them, or else after. */
static uint64_t *fenced(int which, size_t len, int is_at_end) {
  static char *pages[3];
  size_t page = getpagesize();
  if (!pages[which]) {
    pages[which] = (char *)mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + page;
    CHECK(mprotect(pages[which], page, PROT_READ | PROT_WRITE) == 0);
    memset(pages[which], 0xa5 + which, page);
  }
  return (uint64_t *)(pages[which] + (is_at_end ? page - 8 * len : 0));
}

/* The assembly, and AVX-512's masked loads and stores, which valgrind does not run, keep to their operands. */
static void between_fences(void) {
  for (int is_at_end = 0; is_at_end < 2; is_at_end++) {
    for (size_t n = 1; n <= 100; n++) {
      uint64_t *a = fenced(0, n, is_at_end), *square = fenced(2, 2 * n, is_at_end);
      latticemul_sqr(square, a, n);
      CHECK(is_product(square, a, n, a, n));
      for (size_t m = 1; m <= n; m++) {
        uint64_t *b = fenced(1, m, is_at_end), *out = fenced(2, n + m, is_at_end);
        latticemul_mul(out, a, n, b, m);
        CHECK(is_product(out, a, n, b, m));
      }
    }
  }
}

static void in_every_float_state(void) {
  static const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
  for (int i = 0; i < 4; i++) {
    fenv_t before, after;
    memset(&before, 0, sizeof before), memset(&after, 0, sizeof after);
    fesetround(modes[i]), feclearexcept(FE_ALL_EXCEPT), feenableexcept(FE_ALL_EXCEPT);
    fegetenv(&before);
    products();
    fegetenv(&after);
    fedisableexcept(FE_ALL_EXCEPT);
    CHECK(memcmp(&before, &after, sizeof before) == 0);
  }
}

static void refusals(void) {
  uint64_t limbs[4] = {1, 2, 3, 4}, out[4];
  CHECK(latticemul_try_sqr(limbs, limbs + 1, 2) == LATTICEMUL_INVALID_ARGUMENT && limbs[0] == 1);
  CHECK(latticemul_try_sqr(NULL, limbs, 2) == LATTICEMUL_INVALID_ARGUMENT);
  CHECK(latticemul_try_sqr(out, limbs, SIZE_MAX / 2 + 1) == LATTICEMUL_TOO_LARGE);
  CHECK(latticemul_try_mul(out, limbs, 4, NULL, 0) == LATTICEMUL_OK && out[3] == 0);
  CHECK(strstr(latticemul_status_message(LATTICEMUL_OUT_OF_MEMORY), "memory"));
}

static void without_memory(void) {
  size_t n = 1 << 20;
  uint64_t *a = random_limbs(n, 3), *out = (uint64_t *)calloc(2 * n, 8);
  latticemul_release_scratch();
  allow_only(1 << 20);
  CHECK(latticemul_try_sqr(out, a, n) == LATTICEMUL_OUT_OF_MEMORY && residue(out, 2 * n) == 0);
}

/* Whether the result is this one limb, which may be zero. */
static int is_limb(latticemul_result result, uint64_t limb, int is_negative) {
  return result.len == (limb != 0) && (limb == 0 || result.limbs[0] == limb) && result.is_negative == is_negative;
}

static void short_number_theory(void) {
  uint64_t room[3] = {7, 7, 7}, a[] = {240, 0}, b[] = {46}, zero[] = {0};
  latticemul_result x = {room, 1, 9, 9}, y = {room + 1, 1, 9, 9}, z = {room + 2, 1, 9, 9}, none = {NULL, 0, 9, 9};
  CHECK(latticemul_factorial(&x, 30) == LATTICEMUL_OUTPUT_TOO_SHORT && x.len == 2);
  CHECK(latticemul_root_rem(&x, &none, a, 2, 3) == LATTICEMUL_OUTPUT_TOO_SHORT && none.len == 1);
  CHECK(latticemul_factorial(&x, UINT64_MAX) == LATTICEMUL_TOO_LARGE);
  CHECK(latticemul_inverse_mod(&x, a, 2, b, 1) == LATTICEMUL_NO_INVERSE);
  CHECK(latticemul_inverse_mod(&x, a, 2, zero, 1) == LATTICEMUL_ZERO_MODULUS);
  CHECK(latticemul_pow_mod(&x, a, 2, b, 1, NULL, 0) == LATTICEMUL_ZERO_MODULUS);
  CHECK(latticemul_root_rem(&x, &y, a, 2, 0) == LATTICEMUL_ZERO_DEGREE);
  CHECK(latticemul_root_rem(&x, &x, a, 2, 3) == LATTICEMUL_INVALID_ARGUMENT);
  CHECK(latticemul_gcd(NULL, a, 2, b, 1) == LATTICEMUL_INVALID_ARGUMENT);
  CHECK(latticemul_gcd(&x, NULL, 2, b, 1) == LATTICEMUL_INVALID_ARGUMENT);
  CHECK(room[0] == 7 && room[1] == 7 && room[2] == 7);
  CHECK(strstr(latticemul_status_message(LATTICEMUL_ZERO_MODULUS), "modulus is zero"));

  CHECK(latticemul_gcd(&none, NULL, 0, zero, 1) == LATTICEMUL_OK && none.len == 0);
  CHECK(latticemul_extended_gcd(&x, &y, &z, a, 2, b, 1) == LATTICEMUL_OK);
  CHECK(is_limb(x, 2, 0) && is_limb(y, 9, 1) && is_limb(z, 47, 0));
  CHECK(latticemul_inverse_mod(&y, y.limbs, 1, z.limbs, 1) == LATTICEMUL_OK && is_limb(y, 21, 0));
  CHECK(latticemul_root_rem(&x, &y, a, 2, 3) == LATTICEMUL_OK && is_limb(x, 6, 0) && is_limb(y, 24, 0));
  CHECK(latticemul_factorial(&x, 20) == LATTICEMUL_OK && is_limb(x, 2432902008176640000u, 0));
}

/* Trivial results are found with no set-up, and may lie in the very operand that an output overlaps. */
static void trivial_number_theory(void) {
  uint64_t limbs[] = {3, 5, 7, 0}, x[] = {3, 5, 7}, five_x[] = {15, 25, 35}, seven_x[] = {21, 35, 49}, zero[] = {0};
  uint64_t x_less_1[] = {2, 5, 7}, one[] = {1}, room[2][3];
  latticemul_result shifted = {limbs + 1, 3, 9, 9}, s = {room[0], 3, 9, 9}, t = {room[1], 3, 9, 9};
#define IS(RESULT, LIMBS) (RESULT.len == 3 && !RESULT.is_negative && memcmp(RESULT.limbs, LIMBS, 24) == 0)
  CHECK(latticemul_extended_gcd(&shifted, &s, &t, limbs, 3, zero, 1) == LATTICEMUL_OK);
  CHECK(IS(shifted, x) && is_limb(s, 1, 0) && is_limb(t, 0, 0));
  CHECK(latticemul_extended_gcd(&shifted, &s, &t, five_x, 3, seven_x, 3) == LATTICEMUL_OK);
  CHECK(IS(shifted, x) && is_limb(s, 3, 0) && is_limb(t, 2, 1));
  CHECK(latticemul_gcd(&s, seven_x, 3, five_x, 3) == LATTICEMUL_OK && IS(s, x));
  CHECK(latticemul_gcd(&s, x, 3, x_less_1, 3) == LATTICEMUL_OK && is_limb(s, 1, 0));
  CHECK(latticemul_inverse_mod(&s, x_less_1, 3, x, 3) == LATTICEMUL_OK && IS(s, x_less_1));
  CHECK(latticemul_inverse_mod(&s, five_x, 3, x, 3) == LATTICEMUL_NO_INVERSE);
  CHECK(latticemul_inverse_mod(&s, x, 3, one, 1) == LATTICEMUL_OK && is_limb(s, 0, 0));
  CHECK(latticemul_pow_mod(&s, zero, 1, x, 3, x, 3) == LATTICEMUL_OK && is_limb(s, 0, 0));
  CHECK(latticemul_pow_mod(&s, x, 3, zero, 1, one, 1) == LATTICEMUL_OK && is_limb(s, 0, 0));
  CHECK(latticemul_pow_mod(&s, x, 3, one, 1, five_x, 3) == LATTICEMUL_OK && IS(s, x));
  CHECK(latticemul_pow_mod(&s, x, 3, one, 1, x, 3) == LATTICEMUL_OK && is_limb(s, 0, 0));
  CHECK(latticemul_root_rem(&s, &t, x, 3, 1) == LATTICEMUL_OK && IS(s, x) && is_limb(t, 0, 0));
  CHECK(latticemul_root_rem(&s, &shifted, limbs + 1, 3, 999) == LATTICEMUL_OK && is_limb(s, 1, 0) && IS(shifted, x_less_1));
}

/* These reach the kernels in doubles, in a rounding mode that those could not bear. 2^2203 - 1 is a prime. */
static void long_number_theory(void) {
  enum { PRIME = 35, LONG = 1500 };
  uint64_t prime[PRIME], *a = random_limbs(LONG, 1), *b = random_limbs(LONG + 1, 2);
  latticemul_result x = {random_limbs(LONG, 4), LONG, 0, 0};
  memset(prime, 0xff, sizeof prime), prime[PRIME - 1] = (1 << 27) - 1;
  CHECK(fesetround(FE_UPWARD) == 0);
  CHECK(latticemul_pow_mod(&x, a, PRIME - 1, prime, PRIME, prime, PRIME) == LATTICEMUL_OK);
  CHECK(x.len == PRIME - 1 && memcmp(x.limbs, a, 8 * x.len) == 0);
  latticemul_result inverse = {random_limbs(LONG + 1, 5), LONG + 1, 0, 0};
  int status;
  while ((status = latticemul_inverse_mod(&inverse, a, LONG, b, LONG + 1)) == LATTICEMUL_NO_INVERSE) a[0]++;
  CHECK(status == LATTICEMUL_OK);
  CHECK(latticemul_inverse_mod(&x, inverse.limbs, inverse.len, b, LONG + 1) == LATTICEMUL_OK);
  CHECK(x.len == LONG && memcmp(x.limbs, a, 8 * LONG) == 0);
  CHECK(fegetround() == FE_UPWARD && fesetround(FE_TONEAREST) == 0);
  free(a), free(b), free(inverse.limbs), free(x.limbs);
}

int main(int argc, char **argv) {
  const char *host = argc > 1 ? argv[1] : "native";
  /* valgrind keeps no exception mask, and no emulator passes the limit on memory through. */
  if (strcmp(host, "memcheck") != 0) in_every_float_state();
  refusals();
  short_number_theory();
  trivial_number_theory();
  if (strcmp(host, "memcheck") != 0) long_number_theory();
  in_child(products);
  if (strcmp(host, "native") == 0) between_fences();
  if (strcmp(host, "native") == 0) in_child(without_memory);
  latticemul_release_scratch();
  puts("C API: ok");
  return 0;
}
