/* latticemul: fast exact multiplication of big integers. MIT OR Apache-2.0.
 *
 * Numbers are arrays of little-endian 64-bit limbs. The output has as many limbs as both operands,
 * and must not overlap either. Operands may come in either order, be empty or be the same.
 *
 * Every function is thread-safe, and safe to call after fork. Results are exact in any rounding mode
 * and under any exception mask, and the floating-point environment is left as it was.
 *
 * On Linux, a signal handler that interrupts a product may multiply, and may leave by longjmp.
 * docs/adopting.md says what such a jump leaves behind. */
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
  LATTICEMUL_INTERNAL_ERROR = 4
};

/* These return a status. After any failure but an internal error, the output is untouched. */
int latticemul_try_mul(uint64_t *out, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len);
int latticemul_try_sqr(uint64_t *out, const uint64_t *a, size_t len);

/* A static string that describes a status. */
const char *latticemul_status_message(int status);

/* Each thread keeps up to 128 MiB of scratch until it ends. This frees the calling thread's. */
void latticemul_release_scratch(void);

#ifdef __cplusplus
}
#endif

#endif
