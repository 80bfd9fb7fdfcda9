/* latticemul: fast exact multiplication of big integers. MIT OR Apache-2.0.
 *
 * Numbers are arrays of little-endian 64-bit limbs. A product has as many limbs as both operands,
 * and must not overlap either. Operands may come in either order, be empty or be the same.
 *
 * Every function is thread-safe, and safe to call after fork. Results are exact in any rounding mode
 * and under any exception mask, and the floating-point environment is left as it was.
 *
 * On Linux, a handler of SIGINT, SIGQUIT, SIGHUP, SIGTERM, SIGALRM or SIGVTALRM that interrupts any of them
 * may call them too, and may leave by longjmp. No other signal is ever held back. docs/adopting.md says
 * what such a jump leaves behind. */
#ifndef LATTICEMUL_H
#define LATTICEMUL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The contracts of GMP's mpn_mul, which returns the product's top limb, mpn_mul_n and mpn_sqr.
 * Like those, they print a message and abort if they cannot compute the product. */
uint64_t latticemul_mul(uint64_t *out, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len);
void latticemul_mul_n(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t len);
void latticemul_sqr(uint64_t *out, const uint64_t *a, size_t len);

enum {
  LATTICEMUL_OK = 0,
  LATTICEMUL_INVALID_ARGUMENT = 1, /* a null or misaligned pointer, or an overlap */
  LATTICEMUL_TOO_LARGE = 2,        /* more than 2^33 limbs of output */
  LATTICEMUL_OUT_OF_MEMORY = 3,
  LATTICEMUL_INTERNAL_ERROR = 4,
  LATTICEMUL_OUTPUT_TOO_SHORT = 5,
  LATTICEMUL_ZERO_MODULUS = 6,
  LATTICEMUL_ZERO_DEGREE = 7,
  LATTICEMUL_NO_INVERSE = 8 /* the number and the modulus have a common factor */
};

/* These return a status. After any failure but an internal error, the output is untouched. */
int latticemul_try_mul(uint64_t *out, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len);
int latticemul_try_sqr(uint64_t *out, const uint64_t *a, size_t len);

/* Where a result of any length goes. The caller sets the first two fields, and the function the others. */
typedef struct {
  uint64_t *limbs;
  size_t capacity; /* the limbs that there is room for */
  size_t len;      /* without leading zeros, so 0 for zero */
  int is_negative; /* only a cofactor can be */
} latticemul_result;

/* These return a status, and none is constant-time. Operands may have leading zeros, and may overlap the outputs,
 * which must not overlap each other. After a failure no limb is written. With LATTICEMUL_OUTPUT_TOO_SHORT, each len is
 * the capacity that is needed. The comments give a capacity that always serves. */

/* The longer operand's length. */
int latticemul_gcd(latticemul_result *gcd, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len);
/* The same for all three. a s + b t is the gcd, and the cofactors are those of GMP's mpz_gcdext. */
int latticemul_extended_gcd(latticemul_result *gcd, latticemul_result *s, latticemul_result *t, const uint64_t *a,
                            size_t a_len, const uint64_t *b, size_t b_len);
/* The length of the modulus, for these two. */
int latticemul_inverse_mod(latticemul_result *inverse, const uint64_t *a, size_t a_len, const uint64_t *modulus,
                           size_t modulus_len);
int latticemul_pow_mod(latticemul_result *power, const uint64_t *base, size_t base_len, const uint64_t *exponent,
                       size_t exponent_len, const uint64_t *modulus, size_t modulus_len);
/* len / degree + 1 for the root, and len for the remainder. */
int latticemul_root_rem(latticemul_result *root, latticemul_result *remainder, const uint64_t *a, size_t len,
                        uint32_t degree);
/* n times the bits in n, over 64, plus 1. */
int latticemul_factorial(latticemul_result *factorial, uint64_t n);

/* A static string that describes a status. */
const char *latticemul_status_message(int status);

/* Each thread keeps up to 128 MiB of scratch until it ends. This frees the calling thread's. */
void latticemul_release_scratch(void);

#ifdef __cplusplus
}
#endif

#endif
