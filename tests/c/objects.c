/* The C library's arithmetic, text, polynomials, kept moduli and contexts. It is also valid C++. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "check.h"
#include <dirent.h>
#include <fenv.h>
#include <latticemul.h>

#define OK(call) CHECK((call) == LATTICEMUL_OK)
#define FAILS(call, status) CHECK((call) == LATTICEMUL_##status)

static latticemul_result with_capacity(size_t capacity) {
  latticemul_result result = {(uint64_t *)malloc(8 * capacity), capacity, 9, 9};
  return result;
}

static int is_limb(latticemul_result result, uint64_t limb) {
  return result.len == (limb != 0) && (limb == 0 || result.limbs[0] == limb) && !result.is_negative;
}

static int are_equal(latticemul_result x, latticemul_result y) {
  return x.len == y.len && memcmp(x.limbs, y.limbs, 8 * x.len) == 0;
}

static void versions(void) {
  char text[32];
  snprintf(text, sizeof text, "%d.%d.%d", LATTICEMUL_VERSION_MAJOR, LATTICEMUL_VERSION_MINOR, LATTICEMUL_VERSION_PATCH);
  CHECK(strcmp(text, LATTICEMUL_VERSION) == 0 && strcmp(text, latticemul_version()) == 0);
  for (int status = 0; status <= LATTICEMUL_NOT_REDUCED; status++) {
    CHECK(!strstr(latticemul_status_message(status), "unknown"));
  }
}

static void short_arithmetic(void) {
  uint64_t room[2] = {7, 7}, a[] = {240, 0}, b[] = {46}, zero[] = {0};
  latticemul_result x = {room, 1, 9, 9}, y = {room + 1, 1, 9, 9};
  FAILS(latticemul_div_rem(&x, &y, a, 2, zero, 1), DIVISION_BY_ZERO);
  FAILS(latticemul_div_rem(NULL, NULL, a, 2, b, 1), INVALID_ARGUMENT);
  FAILS(latticemul_pow(&x, b, 1, UINT64_MAX), TOO_LARGE);
  FAILS(latticemul_pow(&x, b, 1, 12), OUTPUT_TOO_SHORT);
  CHECK(x.len == 2 && room[0] == 7 && room[1] == 7);
  CHECK(latticemul_div_rem(&x, &y, a, 2, b, 1) == LATTICEMUL_OK && is_limb(x, 5) && is_limb(y, 10));
  CHECK(latticemul_div_rem(NULL, &x, b, 1, a, 2) == LATTICEMUL_OK && is_limb(x, 46));
  CHECK(latticemul_div_rem(&x, NULL, x.limbs, 1, y.limbs, 1) == LATTICEMUL_OK && is_limb(x, 4));
  CHECK(latticemul_sqrt_rem(&x, &y, a, 2) == LATTICEMUL_OK && is_limb(x, 15) && is_limb(y, 15));
  CHECK(latticemul_root_rem(NULL, &y, a, 2, 3) == LATTICEMUL_OK && is_limb(y, 24));
  CHECK(latticemul_extended_gcd(NULL, NULL, &y, a, 2, b, 1) == LATTICEMUL_OK && is_limb(y, 47));
  CHECK(latticemul_pow(&x, NULL, 0, 0) == LATTICEMUL_OK && is_limb(x, 1));
}

static void text(void) {
  uint64_t limb = 1295;
  latticemul_result x = {&limb, 1, 9, 9};
  char digits[4] = "???";
  size_t len;
  FAILS(latticemul_to_string(digits, 4, &len, &limb, 1, 10), OUTPUT_TOO_SHORT);
  FAILS(latticemul_to_string(digits, 4, NULL, &limb, 1, 37), BAD_RADIX);
  FAILS(latticemul_from_string(&x, "12", 2, 1), BAD_RADIX);
  FAILS(latticemul_from_string(&x, "-1", 2, 10), BAD_DIGIT);
  FAILS(latticemul_from_string(&x, NULL, 0, 10), BAD_DIGIT);
  FAILS(latticemul_from_string(&x, NULL, 1, 10), INVALID_ARGUMENT);
  CHECK(len == 4 && strcmp(digits, "???") == 0 && limb == 1295);
  CHECK(latticemul_to_string(digits, 3, NULL, &limb, 1, 36) == LATTICEMUL_OK && strcmp(digits, "zz") == 0);
  CHECK(latticemul_to_string(digits, 2, &len, NULL, 0, 2) == LATTICEMUL_OK && strcmp(digits, "0") == 0 && len == 1);
  CHECK(latticemul_from_string(&x, "0fF?", 3, 16) == LATTICEMUL_OK && is_limb(x, 255));
}

static void primes_and_polynomials(void) {
  uint64_t mersenne[] = {UINT64_MAX, UINT64_MAX >> 1}, probable[] = {13, 1}, carmichael[] = {561};
  int answer;
  CHECK(latticemul_primality(&answer, mersenne, 2) == LATTICEMUL_OK && answer == LATTICEMUL_PRIME);
  CHECK(latticemul_primality(&answer, probable, 2) == LATTICEMUL_OK && answer == LATTICEMUL_PROBABLE_PRIME);
  CHECK(latticemul_primality(&answer, carmichael, 1) == LATTICEMUL_OK && answer == LATTICEMUL_NOT_PRIME);
  FAILS(latticemul_primality(NULL, mersenne, 2), INVALID_ARGUMENT);

  uint64_t a[4] = {1, 2, 9, 9}, b[] = {3, 4, 5};
  FAILS(latticemul_poly_mul_mod(a, a, 2, b, 3, 5), NOT_REDUCED);
  FAILS(latticemul_poly_mul_mod(a, a, 2, b, 3, 0), ZERO_MODULUS);
  FAILS(latticemul_poly_mul_mod(NULL, a, 2, b, 3, 7), INVALID_ARGUMENT);
  OK(latticemul_poly_mul_mod(NULL, a, 2, NULL, 0, 7));
  CHECK(a[0] == 1 && a[2] == 9);
  OK(latticemul_poly_mul_mod(a, a, 2, b, 3, 7));
  CHECK(a[0] == 3 && a[1] == 3 && a[2] == 6 && a[3] == 3);
}

/* Each operation on residues, against the plain functions. */
static void residues_modulo(const uint64_t *m, size_t len) {
  latticemul_modulus *modulus, *twin;
  latticemul_residue *x, *y, *stranger;
  OK(latticemul_modulus_new(&modulus, m, len));
  OK(latticemul_modulus_new(&twin, m, len));
  OK(latticemul_residue_new(&x, modulus));
  OK(latticemul_residue_new(&y, modulus));
  OK(latticemul_residue_new(&stranger, twin));
  uint64_t *a = random_limbs(3 * len, 1), exponent[] = {5}, twelve[] = {12};
  latticemul_result found = with_capacity(3 * len), expected = with_capacity(3 * len);
  int answer;
  FAILS(latticemul_residue_invert(x), NO_INVERSE);
  FAILS(latticemul_residue_mul(x, stranger), DIFFERENT_MODULI);
  FAILS(latticemul_residue_copy(x, stranger), DIFFERENT_MODULI);
  FAILS(latticemul_residue_equal(&answer, x, stranger), DIFFERENT_MODULI);
  FAILS(latticemul_residue_add(x, NULL), INVALID_ARGUMENT);

  OK(latticemul_modulus_div_rem(&found, NULL, a, 3 * len, modulus));
  OK(latticemul_div_rem(&expected, NULL, a, 3 * len, m, len));
  CHECK(are_equal(found, expected));

  /* (a^5 a)^2, doubled and then with its half taken off again. */
  OK(latticemul_residue_set(y, a, 3 * len));
  OK(latticemul_residue_copy(x, y));
  OK(latticemul_residue_pow(x, exponent, 1));
  OK(latticemul_residue_mul(x, y));
  OK(latticemul_residue_mul(x, x));
  OK(latticemul_residue_copy(y, x));
  OK(latticemul_residue_add(x, x));
  CHECK(latticemul_residue_equal(&answer, x, y) == LATTICEMUL_OK && !answer);
  OK(latticemul_residue_sub(x, y));
  CHECK(latticemul_residue_equal(&answer, x, y) == LATTICEMUL_OK && answer);
  OK(latticemul_residue_get(&found, x));
  OK(latticemul_pow_mod(&expected, a, 3 * len, twelve, 1, m, len));
  CHECK(are_equal(found, expected));

  int status = latticemul_residue_invert(x);
  CHECK(status == latticemul_inverse_mod(&expected, expected.limbs, expected.len, m, len));
  CHECK(latticemul_residue_get(&found, x) == LATTICEMUL_OK && are_equal(found, expected));
  OK(latticemul_residue_sub(x, x));
  CHECK(latticemul_residue_get(&found, x) == LATTICEMUL_OK && is_limb(found, 0));

  latticemul_residue_free(x), latticemul_residue_free(y), latticemul_residue_free(stranger);
  latticemul_modulus_free(modulus), latticemul_modulus_free(twin);
  free(a), free(found.limbs), free(expected.limbs);
}

static void residues(void) {
  static const size_t lens[] = {1, 4, 12, 40, 400};
  for (size_t i = 0; i < sizeof lens / sizeof *lens; i++) {
    uint64_t *m = random_limbs(lens[i], 2);
    for (int is_odd = 0; is_odd < 2; is_odd++) {
      m[0] = (m[0] & ~(uint64_t)7) | is_odd;
      residues_modulo(m, lens[i]);
    }
    free(m);
  }
  latticemul_modulus *untouched = NULL;
  FAILS(latticemul_modulus_new(&untouched, NULL, 0), ZERO_MODULUS);
  CHECK(!untouched);
  latticemul_modulus_free(NULL), latticemul_residue_free(NULL), latticemul_context_free(NULL);
}

enum { LONG = 60000 };

/* A long square, whose root and whose digits lead back to it. */
static void long_work(void) {
  uint64_t *a = random_limbs(LONG, 1);
  latticemul_result square = with_capacity(2 * LONG), back = with_capacity(2 * LONG);
  size_t capacity = 40 * LONG + 2, len;
  char *digits = (char *)malloc(capacity);
  OK(latticemul_try_sqr(back.limbs, a, LONG));
  CHECK(is_product(back.limbs, a, LONG, a, LONG));
  OK(latticemul_pow(&square, a, LONG, 2));
  OK(latticemul_to_string(digits, capacity, &len, square.limbs, square.len, 10));
  CHECK(latticemul_from_string(&back, digits, len, 10) == LATTICEMUL_OK && are_equal(back, square));
  OK(latticemul_sqrt_rem(&back, NULL, square.limbs, square.len));
  CHECK(back.len == LONG && memcmp(back.limbs, a, 8 * LONG) == 0);

  /* The square of 1 + x + x^2 + ... counts up and then down. */
  for (size_t i = 0; i < LONG; i++) a[i] = 1;
  OK(latticemul_poly_mul_mod(back.limbs, a, LONG, a, LONG, 1004535809));
  for (size_t i = 0; i < 2 * LONG - 1; i++) CHECK(back.limbs[i] == (i < LONG ? i + 1 : 2 * LONG - 1 - i));
  free(a), free(square.limbs), free(back.limbs), free(digits);
}

/* The threads of this process, and the nanoseconds for which those but the first have run. */
static int threads(long long *busy) {
  DIR *tasks = opendir("/proc/self/task");
  int count = 0;
  *busy = 0;
  for (struct dirent *task; (task = readdir(tasks));) {
    char path[300];
    long long time;
    snprintf(path, sizeof path, "/proc/self/task/%s/schedstat", task->d_name);
    FILE *file = atoi(task->d_name) > 0 ? fopen(path, "r") : NULL;
    if (!file) continue;
    if (fscanf(file, "%lld", &time) == 1 && atoi(task->d_name) != getpid()) *busy += time;
    count++, fclose(file);
  }
  closedir(tasks);
  return count;
}

static latticemul_context *context;

static void long_work_and_free(void) {
  long_work();
  latticemul_context_free(context);
}

static void contexts(void) {
  FAILS(latticemul_context_new(&context, 1, 0, "version = 1\n[avx2]\nntt_from = 1\nend"), BAD_TUNING);
  FAILS(latticemul_context_new(NULL, 1, 0, NULL), INVALID_ARGUMENT);
  CHECK(!context);

  uint64_t *a = random_limbs(LONG, 1);
  latticemul_result square = with_capacity(2 * LONG);
  square.limbs[0] = 7;
  OK(latticemul_context_new(&context, 1, 1000, NULL));
  CHECK(latticemul_context_use(context) == NULL);
  FAILS(latticemul_try_sqr(square.limbs, a, LONG), MEMORY_LIMIT);
  FAILS(latticemul_pow(&square, a, LONG, 2), MEMORY_LIMIT);
  CHECK(square.limbs[0] == 7 && latticemul_context_use(context) == context);
  latticemul_context_free(context);
  CHECK(latticemul_context_use(NULL) == NULL);
  free(a), free(square.limbs);

  long long before, after;
  OK(latticemul_context_new(&context, 3, 64 * LONG, "version = 1\n[avx2]\nfft_max = 0\nend"));
  latticemul_context_use(context);
  CHECK(threads(&before) == 4);
  long_work();
  CHECK(threads(&after) == 4 && after > before + 1000000);
  in_child(long_work_and_free);
  latticemul_release_scratch();
  long_work();
  latticemul_context_free(context);
  /* A thread that has been joined may be listed for a moment longer. */
  for (int tries = 0; threads(&after) > 1; tries++) CHECK(tries < 1000 && usleep(10000) == 0);
}

int main(int argc, char **argv) {
  int is_native = argc < 2;
  (void)argv;
  /* No result may depend on the rounding mode. */
  if (is_native) CHECK(fesetround(FE_DOWNWARD) == 0);
  versions();
  short_arithmetic();
  text();
  primes_and_polynomials();
  residues();
  if (is_native) contexts();
  CHECK(fegetround() == (is_native ? FE_DOWNWARD : FE_TONEAREST));
  latticemul_release_scratch();
  puts("C API's objects: ok");
  return 0;
}
