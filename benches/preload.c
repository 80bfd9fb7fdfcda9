/* GMP's functions under the stand-ins, in turn with a private copy of the same GMP that never reaches them.
 * benches/preload builds and runs this: preload COPY LIMBS... */
#define _GNU_SOURCE
#include "../tests/c/check.h"
#include <dlfcn.h>
#include <gmp.h>
#include <math.h>
#include <time.h>

enum { MUL, DIVIDE, QUOTIENT, MOD, SQRT, WRITE, READ, GCD, GCDEXT, INVERT, POWM, OPERATIONS };
static const char *const NAMES[] = {"mul", "tdiv_qr", "tdiv_q", "mod", "sqrtrem", "get_str",
                                    "set_str", "gcd", "gcdext", "invert", "powm"};

/* `a` and `b` have the length in question, and `twice` is twice as long. */
static mpz_t a, b, twice, exponent, results[2][3];
static char *digits, *written;

static double seconds(int operation, void *library, mpz_t *x, long count) {
  char name[32];
  snprintf(name, sizeof name, "__gmpz_%s", NAMES[operation]);
  void *function = dlsym(library, name);
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
#define CALL(NAME) ((__typeof__(&NAME))function)
  for (long i = 0; i < count; i++) {
    switch (operation) {
      case MUL: case GCD: CALL(mpz_mul)(x[0], a, b); break;
      case DIVIDE: CALL(mpz_tdiv_qr)(x[0], x[1], twice, b); break;
      case QUOTIENT: case MOD: CALL(mpz_mod)(x[0], twice, b); break;
      case SQRT: CALL(mpz_sqrtrem)(x[0], x[1], a); break;
      case WRITE: CALL(mpz_get_str)(written, 10, a); break;
      case READ: CALL(mpz_set_str)(x[0], digits, 10); break;
      case GCDEXT: CALL(mpz_gcdext)(x[0], x[1], x[2], a, b); break;
      case INVERT: CALL(mpz_invert)(x[0], a, b); break;
      case POWM: CALL(mpz_powm)(x[0], a, exponent, b); break;
    }
  }
  clock_gettime(CLOCK_MONOTONIC, &end);
  return end.tv_sec - start.tv_sec + (end.tv_nsec - start.tv_nsec) / 1e9;
}

/* The copy's best time over that under the stand-ins. */
static double lead(int operation, void *copy) {
  void *libraries[] = {RTLD_DEFAULT, copy};
  double best[] = {INFINITY, INFINITY}, first;
  long count = 1;
  while ((first = seconds(operation, copy, results[1], count)) < 0.002) count *= 2;
  for (int round = 0; round < (first < 0.02 ? 15 : 3); round++) {
    for (int side = 0; side < 2; side++) {
      best[side] = fmin(best[side], seconds(operation, libraries[side], results[side], count));
      CHECK(operation != WRITE || strcmp(written, digits) == 0);
    }
  }
  for (int i = 0; i < 3; i++) CHECK(mpz_cmp(results[0][i], results[1][i]) == 0);
  return best[1] / best[0];
}

int main(int argc, char **argv) {
  void *copy = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  CHECK(copy && dlsym(RTLD_DEFAULT, "latticemul_preload_count"));
  gmp_randstate_t state;
  gmp_randinit_default(state);
  mpz_inits(a, b, twice, exponent, NULL);
  for (int i = 0; i < 6; i++) mpz_init(results[i / 3][i % 3]);
  double logs = 0, worst = INFINITY;
  printf("| limbs |");
  for (int operation = 0; operation < OPERATIONS; operation++) printf(" %s |", NAMES[operation]);
  for (int i = 2; i < argc; i++) {
    long bits = 64 * atol(argv[i]);
    mpz_urandomb(b, state, bits), mpz_setbit(b, 0), mpz_urandomb(twice, state, 2 * bits);
    do mpz_urandomb(a, state, bits), mpz_gcd(exponent, a, b); while (mpz_cmp_ui(exponent, 1) != 0);
    mpz_urandomb(exponent, state, bits > 100000 ? 16 : 256);
    digits = mpz_get_str(NULL, 10, a), written = malloc(strlen(digits) + 2);
    printf("\n| %s |", argv[i]);
    for (int operation = 0; operation < OPERATIONS; operation++) {
      double ratio = lead(operation, copy);
      printf(" %.2f |", ratio), logs += log(ratio), worst = fmin(worst, ratio);
    }
    free(digits), free(written);
  }
  printf("\n\n%.2fx in geometric mean, %.2fx at worst\n", exp(logs / OPERATIONS / (argc - 2)), worst);
  return 0;
}
