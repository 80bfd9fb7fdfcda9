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

/* The version of this header. */
#define LATTICEMUL_VERSION_MAJOR 0
#define LATTICEMUL_VERSION_MINOR 3
#define LATTICEMUL_VERSION_PATCH 0
#define LATTICEMUL_VERSION "0.3.0"

#ifdef __cplusplus
extern "C" {
#endif

/* That of the library which is running. */
const char *latticemul_version(void);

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
  LATTICEMUL_NO_INVERSE = 8, /* the number and the modulus have a common factor */
  LATTICEMUL_DIVISION_BY_ZERO = 9,
  LATTICEMUL_BAD_RADIX = 10,
  LATTICEMUL_BAD_DIGIT = 11,    /* also for an empty text */
  LATTICEMUL_MEMORY_LIMIT = 12, /* that of the context */
  LATTICEMUL_BAD_TUNING = 13,
  LATTICEMUL_DIFFERENT_MODULI = 14,
  LATTICEMUL_NOT_REDUCED = 15 /* a polynomial's coefficient */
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
 * the capacity that is needed. The comments give a capacity that always serves. Of several outputs, those that are
 * not wanted may be null, but not all. */

/* a_len for the quotient, and b_len for the remainder. */
int latticemul_div_rem(latticemul_result *quotient, latticemul_result *remainder, const uint64_t *a, size_t a_len,
                       const uint64_t *b, size_t b_len);
/* len / 2 + 1 for both. */
int latticemul_sqrt_rem(latticemul_result *root, latticemul_result *remainder, const uint64_t *a, size_t len);
/* The exponent times the bits in the base, over 64, plus 1. 0^0 is 1. */
int latticemul_pow(latticemul_result *power, const uint64_t *base, size_t len, uint64_t exponent);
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

/* Text has a radix from 2 to 36, and no sign, prefix or separator. Letters are read in either case, and written in lower
 * case. Reading takes len characters, and len / 12 + 1 limbs serve. */
int latticemul_from_string(latticemul_result *number, const char *text, size_t len, uint32_t radix);
/* Writes the digits and a NUL, for which 64 len + 2 bytes serve, or in decimal 20 len + 2. Unless it is null, text_len gets
 * the count of digits, with LATTICEMUL_OUTPUT_TOO_SHORT too. */
int latticemul_to_string(char *text, size_t capacity, size_t *text_len, const uint64_t *a, size_t len, uint32_t radix);

enum {
  LATTICEMUL_NOT_PRIME = 0,
  LATTICEMUL_PROBABLE_PRIME = 1, /* it passes the test of Baillie, Pomerance, Selfridge and Wagstaff */
  LATTICEMUL_PRIME = 2           /* proved, as is every prime below 2^64, of Mersenne's, or of Proth's */
};
int latticemul_primality(int *answer, const uint64_t *n, size_t len);

/* The product of two polynomials, whose coefficients are below the modulus and come lowest first. out gets
 * a_len + b_len - 1 of them, or none if an operand is empty. It may overlap the operands. */
int latticemul_poly_mul_mod(uint64_t *out, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len,
                            uint64_t modulus);

/* A kept modulus is any number but zero, with its constants worked out once. Threads can share it. It must outlive its
 * residues. Its reductions keep the tuning that it was made under, and take one thread. Each function to free an object also
 * takes null. */
typedef struct latticemul_modulus latticemul_modulus;
int latticemul_modulus_new(latticemul_modulus **modulus, const uint64_t *limbs, size_t len);
void latticemul_modulus_free(latticemul_modulus *modulus);
/* As latticemul_div_rem. */
int latticemul_modulus_div_rem(latticemul_result *quotient, latticemul_result *remainder, const uint64_t *a, size_t len,
                               const latticemul_modulus *modulus);

/* A residue stays in the form in which its products are fastest, and starts as zero. Each call changes x in place, and
 * after a failure has left it as it was. y may be x. It must have the very same modulus, and not just an equal one. While
 * a call changes a residue, no other thread or signal handler may use it, and a jump leaves it fit only to be set or freed. */
typedef struct latticemul_residue latticemul_residue;
int latticemul_residue_new(latticemul_residue **x, const latticemul_modulus *modulus);
void latticemul_residue_free(latticemul_residue *x);
/* a may have any length. The value comes out below the modulus. */
int latticemul_residue_set(latticemul_residue *x, const uint64_t *a, size_t len);
int latticemul_residue_get(latticemul_result *value, const latticemul_residue *x);
int latticemul_residue_equal(int *answer, const latticemul_residue *x, const latticemul_residue *y);
int latticemul_residue_copy(latticemul_residue *x, const latticemul_residue *y);
int latticemul_residue_add(latticemul_residue *x, const latticemul_residue *y);
int latticemul_residue_sub(latticemul_residue *x, const latticemul_residue *y);
int latticemul_residue_mul(latticemul_residue *x, const latticemul_residue *y);
int latticemul_residue_pow(latticemul_residue *x, const uint64_t *exponent, size_t len);
int latticemul_residue_invert(latticemul_residue *x);

/* A context holds settings, which change no result. Threads can share it.
 *
 * threads:      the most for long work, or 0 for one on each core. They start now, and end with the context. While they
 *               work, the six signals above wait. A child of fork works on one thread.
 * memory_limit: the bytes of scratch for one call, or 0 for no limit. Results and temporaries come on top of that.
 * tuning:       the text of a file from `latticemul tune`, or null. The very shortest operations do not read it. */
typedef struct latticemul_context latticemul_context;
int latticemul_context_new(latticemul_context **context, size_t threads, size_t memory_limit, const char *tuning);
/* Makes every function here follow the context on the calling thread, or with null the defaults: one thread and no limit.
 * Returns the one that was in use, so that a library can put it back. */
const latticemul_context *latticemul_context_use(const latticemul_context *context);
/* Also ends its use on the calling thread. No other thread may have it in use. */
void latticemul_context_free(latticemul_context *context);

/* A static string that describes a status. */
const char *latticemul_status_message(int status);

/* Each thread keeps up to 128 MiB of scratch until it ends. This frees the calling thread's, and that of the threads
 * of its context. */
void latticemul_release_scratch(void);

#ifdef __cplusplus
}
#endif

#endif
