/* Calls every function that has a stand-in, in all signs and with outputs that are operands, and prints a digest of
 * each one's results. The digests must be the same with and without the stand-ins. The argument is the most limbs;
 * or `long`, for one case that is past every CPU's sizes for handing back; or `signals`. */
#define _GNU_SOURCE
#include "check.h"
#include <dlfcn.h>
#include <gmp.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>

/* A handler may jump from anywhere, so the stand-ins may enter the C library's allocator only while signals wait. */
static struct dl_find_object stand_ins;
static long guarded_calls;
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t), __libc_free(void *);

static void check_guard(void *caller) {
  sigset_t blocked;
  if (caller < stand_ins.dlfo_map_start || caller >= stand_ins.dlfo_map_end) return;
  sigprocmask(SIG_BLOCK, NULL, &blocked);
  if (!sigismember(&blocked, SIGALRM)) abort();
  guarded_calls++;
}

void *malloc(size_t bytes) { return check_guard(__builtin_return_address(0)), __libc_malloc(bytes); }
void *calloc(size_t count, size_t size) { return check_guard(__builtin_return_address(0)), __libc_calloc(count, size); }
void *realloc(void *start, size_t bytes) { return check_guard(__builtin_return_address(0)), __libc_realloc(start, bytes); }
void free(void *start) { check_guard(__builtin_return_address(0)), __libc_free(start); }

/* Blocks remember their size, so that GMP's own checks on a custom allocator apply. `free` would reject one. */
static long live_blocks;

static void *allocate(size_t bytes) {
  size_t *block = malloc(bytes + 16);
  block[0] = block[1] = bytes, live_blocks++;
  return block + 2;
}

static void release(void *start, size_t bytes) {
  size_t *block = (size_t *)start - 2;
  CHECK(block[0] == bytes && block[1] == bytes);
  free(block), live_blocks--;
}

static void *reallocate(void *start, size_t old, size_t bytes) {
  void *moved = memcpy(allocate(bytes), start, old < bytes ? old : bytes);
  release(memset(start, 0x55, old), old);
  return moved;
}

static struct { const char *name; uint64_t hash; } digests[64];

static void note(const char *name, const void *bytes, size_t len) {
  int i = 0;
  while (digests[i].name && strcmp(digests[i].name, name)) i++;
  digests[i].name = name;
  digests[i].hash += len;
  while (len--) digests[i].hash = (digests[i].hash ^ ((const unsigned char *)bytes)[len]) * 0x100000001b3;
}

static void note_long(const char *name, long value) { note(name, &value, sizeof value); }

static void note_integer(const char *name, mpz_srcptr x) {
  note_long(name, mpz_sgn(x));
  note(name, mpz_limbs_read(x), 8 * mpz_size(x));
}

static int first_turn = 0, last_turn = 4;

/* Runs CALL on copies `a` and `b`, once for each choice of the outputs `x`, `y` and `z` among those and fresh integers. */
#define EACH_ALIASING(CALL) \
  for (int turn = first_turn; turn <= last_turn; turn++) { \
    mpz_t all[5]; \
    for (int i = 0; i < 5; i++) i < 2 ? mpz_init_set(all[i], i ? second : first) : mpz_init(all[i]); \
    __attribute__((unused)) mpz_ptr a = all[0], b = all[1], x = all[turn], y = all[(turn + 1) % 5], z = all[(turn + 2) % 5]; \
    CALL; \
    for (int i = 0; i < 5; i++) note_integer(#CALL, all[i]), mpz_clear(all[i]); \
  }

static void strings(mpz_srcptr first, int base) {
  mpz_t x;
  mpz_init(x);
  char *text = mpz_get_str(NULL, base, first), *printed, *spaced;
  size_t len = strlen(text), printed_len;
  note("mpz_get_str", text, len);
  CHECK(mpz_get_str(text, base, first) == text && strlen(text) == len);
  FILE *stream = open_memstream(&printed, &printed_len);
  CHECK(mpz_out_str(stream, base, first) == len && fclose(stream) == 0 && strcmp(printed, text) == 0);
  CHECK(mpz_set_str(x, text, base == 10 ? 0 : abs(base)) == 0 && mpz_cmp(x, first) == 0);
  const char *forms[] = {" %s", "%s 1", "0%s", "+%s", "%s!", "-%s"};
  for (int i = 0; i < 6; i++) {
    CHECK(asprintf(&spaced, forms[i], text) > 0);
    int status = mpz_set_str(x, spaced, base == 10 ? 0 : abs(base));
    status ? note_long("mpz_set_str", status) : note_integer("mpz_set_str", x);
    free(spaced);
  }
  release(text, len + 1), free(printed), mpz_clear(x);
}

static void integers(mpz_srcptr first, mpz_srcptr second) {
  EACH_ALIASING(mpz_mul(x, a, b));
  EACH_ALIASING(mpz_mul(x, a, a));
  EACH_ALIASING(mpz_addmul(x, a, b));
  EACH_ALIASING(mpz_submul(x, a, b));
  EACH_ALIASING(mpz_gcd(x, a, b));
  EACH_ALIASING(mpz_gcdext(x, y, z, a, b));
  EACH_ALIASING(mpz_gcdext(x, y, NULL, b, a));
  EACH_ALIASING(mpz_gcdext(x, NULL, z, b, a));
  if (mpz_sgn(first) >= 0) {
    EACH_ALIASING(mpz_sqrt(x, a));
    EACH_ALIASING(mpz_sqrtrem(x, y, a));
  }
  if (mpz_sgn(second) == 0) return;
  EACH_ALIASING(mpz_tdiv_qr(x, y, a, b));
  EACH_ALIASING(mpz_fdiv_qr(x, y, a, b));
  EACH_ALIASING(mpz_cdiv_qr(y, x, a, b));
  EACH_ALIASING(mpz_tdiv_q(x, a, b));
  EACH_ALIASING(mpz_fdiv_q(x, a, b));
  EACH_ALIASING(mpz_cdiv_q(x, a, b));
  EACH_ALIASING(mpz_tdiv_r(x, a, b));
  EACH_ALIASING(mpz_fdiv_r(x, a, b));
  EACH_ALIASING(mpz_cdiv_r(x, a, b));
  EACH_ALIASING(mpz_mod(x, a, b));
  EACH_ALIASING(mpz_mul(a, a, b); mpz_divexact(x, a, b));
  EACH_ALIASING(if (!mpz_invert(x, a, b)) mpz_set_si(x, -1));
  EACH_ALIASING(mpz_powm_ui(x, a, 21 + turn, b));
  EACH_ALIASING(mpz_set_ui(all[4], 9 * turn); mpz_powm(x, a, all[4], b));
  /* These pass the stand-ins outputs on GMP's stack, which must not grow. */
  EACH_ALIASING(mpz_lcm(x, a, b));
  EACH_ALIASING(mpz_set_si(all[4], -3); if (mpz_invert(all[3], a, b)) mpz_powm(x, a, all[4], b); else mpz_set_ui(all[3], 0));
}

/* `first` is no shorter than `second`, which is not zero. */
static void naturals(mpz_srcptr first, mpz_srcptr second, int base) {
  long n = mpz_size(first), m = mpz_size(second), size;
  mp_ptr a = calloc(n + 1, 8), b = calloc(n + 1, 8), x = calloc(2 * n + 9, 8), y = calloc(n + 9, 8);
#define FRESH() (mpn_copyi(a, mpz_limbs_read(first), n), mpn_copyi(b, mpz_limbs_read(second), m))
  FRESH(), mpn_mul(x, a, n, b, m), note("mpn_mul", x, 8 * (n + m));
  mpn_mul_n(x, a, b, m), note("mpn_mul_n", x, 16 * m);
  mpn_sqr(x, a, n), note("mpn_sqr", x, 16 * n);
  mpn_tdiv_qr(x, a, 0, a, n, b, m), note("mpn_tdiv_qr", x, 8 * (n - m + 1)), note("mpn_tdiv_qr", a, 8 * m);
  for (long fraction = 0; fraction <= 3; fraction += 3) {
    FRESH(), b[m - 1] |= 1ul << 63;
    note_long("mpn_divrem", mpn_divrem(x, fraction, a, n, b, m));
    note("mpn_divrem", x, 8 * (n - m + fraction)), note("mpn_divrem", a, 8 * m);
  }
  FRESH(), note_long("mpn_sqrtrem", mpn_sqrtrem(x, NULL, a, n) != 0);
  size = mpn_sqrtrem(x, a, a, n), note("mpn_sqrtrem", x, 8 * ((n + 1) / 2)), note("mpn_sqrtrem", a, 8 * size);
  FRESH(), note("mpn_gcdext", x, 8 * mpn_gcdext(x, y, &size, a, n, b, m));
  note_long("mpn_gcdext", size), note("mpn_gcdext", y, 8 * labs(size));
  FRESH(), a[0] |= 1, b[0] |= 1;
  if (n > m || a[n - 1] >= b[m - 1]) note("mpn_gcd", x, 8 * mpn_gcd(x, a, n, b, m));
  unsigned char *digits = malloc(64 * n + 1), *start = digits;
  FRESH();
  size_t len = mpn_get_str(digits, base, a, n);
  while (*start == 0) start++, len--;
  note("mpn_get_str", start, len);
  CHECK(mpn_set_str(x, start, len, base) == n && mpn_cmp(x, mpz_limbs_read(first), n) == 0);
  free(a), free(b), free(x), free(y), free(digits);
}

/* GMP raises SIGFPE for each of these. */
static void faults_are_gmps_own(mpz_srcptr a) {
  for (int way = 0; way < 6; way++) {
    int status;
    if (fork() == 0) {
      mpz_t x, zero;
      mpz_inits(x, zero, NULL), mpz_neg(x, a);
      if (way == 0) mpz_tdiv_q(x, a, zero);
      if (way == 1) mpz_fdiv_qr(x, zero, a, zero);
      if (way == 2) mpz_mod(x, a, zero);
      if (way == 3) mpz_powm(x, a, a, zero);
      if (way == 4) mpz_powm(x, a, x, a);
      if (way == 5) mpz_sqrt(x, x);
      _exit(0);
    }
    CHECK(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGFPE);
  }
}

static sigjmp_buf escape;
static void jump(int signal) {
  CHECK(gettid() == getpid());
  siglongjmp(escape, signal);
}

static void *idle(void *unused) { return pause(), unused; }

/* Only for the stand-ins, which never let a signal into the allocator. The power would take hours. */
static void signals_get_through(gmp_randstate_t state) {
  static mpz_t a, b, modulus, x, expected;
  mpz_inits(a, b, modulus, x, expected, NULL);
  mpz_urandomb(a, state, 64 * 8000), mpz_urandomb(b, state, 64 * 8000), mpz_urandomb(modulus, state, 64 * 40);
  mpz_gcdext(x, expected, NULL, a, b), mpz_realloc2(x, 64 * 8001);
  signal(SIGALRM, jump);
  for (volatile int i = 0; i < 200; i++) {
    struct itimerval timer = {{0, 0}, {0, 50 + 37 * i}};
    if (sigsetjmp(escape, 1)) continue;
    CHECK(setitimer(ITIMER_REAL, &timer, NULL) == 0);
    for (;;) i % 3 == 0 ? mpz_gcd(x, a, b) : mpz_powm(x, a, b, i % 3 == 1 ? b : modulus);
  }
  mpz_gcdext(a, x, NULL, a, b);
  CHECK(mpz_cmp(x, expected) == 0);

  /* The system gives a signal to another thread if this one has it blocked. */
  pthread_t thread;
  struct itimerval later = {{0, 0}, {0, 200000}};
  CHECK(pthread_create(&thread, NULL, idle, NULL) == 0);
  if (sigsetjmp(escape, 1)) return;
  CHECK(setitimer(ITIMER_REAL, &later, NULL) == 0);
  for (mpz_setbit(modulus, 0), mpz_mul(b, b, b);;) mpz_powm(x, expected, b, modulus);
}

int main(int argc, char **argv) {
  const int bases[] = {10, 7, -36, 10, 16, 62};
  gmp_randstate_t state;
  mpz_t a, b, common;
  mp_set_memory_functions(allocate, reallocate, release);
  gmp_randinit_default(state);
  CHECK(argc == 2);
  if (strcmp(argv[1], "signals") == 0) return signals_get_through(state), 0;
  /* valgrind has an allocator of its own. */
  void *ours = getenv("UNDER_MEMCHECK") ? NULL : dlsym(RTLD_DEFAULT, "latticemul_preload_count");
  CHECK(!ours || _dl_find_object(ours, &stand_ins) == 0);
  mpz_inits(a, b, common, NULL);
  int round = 0, is_long = strcmp(argv[1], "long") == 0;
  if (is_long) {
    /* The divisor and the quotient each have more than 6,000 limbs. */
    mpz_urandomb(a, state, 64 * 12200), mpz_urandomb(b, state, 64 * 6100);
    first_turn = last_turn = 1;
    integers(a, b), strings(a, 10), naturals(a, b, 10);
  }
  for (long n = 0; !is_long && n <= atol(argv[1]); n += 1 + n / 2) {
    for (int shape = 0; shape < (n < 30 ? 48 : n < 300 ? 12 : 4); shape++, round++) {
      long bits = 64 * n - (n ? round % 64 : 0);
      (round % 5 ? mpz_urandomb : mpz_rrandomb)(a, state, bits);
      (round % 7 ? mpz_urandomb : mpz_rrandomb)(b, state, bits / (1 + round % 3));
      /* A common factor, and the cases in which the cofactors have rules of their own. */
      mpz_rrandomb(common, state, 1 + bits / 3);
      if (shape % 12 == 4) mpz_mul(a, a, common), mpz_mul(b, b, common);
      if (shape % 12 == 6) mpz_set(b, a);
      if (shape % 12 == 9) mpz_mul(a, a, common), mpz_mul_2exp(b, common, 1);
      if (shape % 12 == 11) mpz_mul(a, a, b);
      if ((shape + shape / 12) & 1) mpz_neg(a, a);
      if ((shape + shape / 12) & 2) mpz_neg(b, b);
      integers(a, b), strings(a, bases[round % 6]);
      if (mpz_size(a) >= mpz_size(b) && mpz_sgn(b)) naturals(a, b, abs(bases[round % 6]));
    }
  }
  mpz_abs(a, a), faults_are_gmps_own(a);
  mpz_clears(a, b, common, NULL), gmp_randclear(state);
  CHECK(live_blocks == 0 && (!ours || guarded_calls > 0));
  stand_ins.dlfo_map_end = NULL;
  for (int i = 0; digests[i].name; i++) printf("%016lx %s\n", digests[i].hash, digests[i].name);
  return 0;
}
