/* The stand-ins against the real GMP, which this program loads late and locally.
 * Run it under LD_PRELOAD. */
#define _GNU_SOURCE
#include "check.h"
#include <dlfcn.h>
#include <pthread.h>

typedef uint64_t mul_fn(uint64_t *, const uint64_t *, long, const uint64_t *, long);
typedef void wrapped_fn(uint64_t *, long, const uint64_t *, long, const uint64_t *, long, uint64_t *);

static void *gmp;
static unsigned long (*our_count)(void);

static void *products(void *unused) {
  mul_fn *mul = dlsym(RTLD_DEFAULT, "__gmpn_mul");
  for (long n = 1; n < 20000; n += 1 + n / 3) {
    uint64_t *a = random_limbs(n, 1), *b = random_limbs(n, 2), *out = malloc(16 * n);
    mul(out, a, n, b, n / 2 + 1);
    CHECK(is_product(out, a, n, b, n / 2 + 1));
    free(a), free(b), free(out);
  }
  return unused;
}

static void more_products(void) { products(NULL); }

/* The same limbs as GMP's, zero's two forms included, and nothing written past them. */
static void wrapped_products(void) {
  wrapped_fn *ours = dlsym(RTLD_DEFAULT, "__gmpn_mulmod_bnm1"), *theirs = dlsym(gmp, "__gmpn_mulmod_bnm1");
  long (*next_size)(long) = dlsym(gmp, "__gmpn_mulmod_bnm1_next_size");
  CHECK(ours != theirs);
  for (long n = 50; n < 9000; n += 1 + n / 2) {
    long wrap = next_size(n);
    long lens[][2] = {{wrap, wrap}, {wrap, wrap / 2 + 1}, {wrap - 3, 3}, {wrap / 2 + 1, wrap / 2}, {wrap / 2, wrap / 3}};
    for (int shape = 0; shape < 5; shape++) {
      for (int fill = 0; fill < 4; fill++) {
        long a_len = lens[shape][0], b_len = lens[shape][1];
        uint64_t *a = random_limbs(wrap, 3), *b = random_limbs(wrap, 4), *scratch = malloc(32 * wrap + 800);
        uint64_t *found = random_limbs(wrap + 1, 5), *expected = random_limbs(wrap + 1, 5);
        if (fill > 0) memset(a, fill == 1 ? 0 : 0xff, 8 * wrap);
        if (fill == 3) memset(b, 0xff, 8 * wrap);
        ours(found, wrap, a, a_len, b, b_len, scratch);
        theirs(expected, wrap, a, a_len, b, b_len, scratch);
        CHECK(memcmp(found, expected, 8 * (wrap + 1)) == 0);
        free(a), free(b), free(scratch), free(found), free(expected);
      }
    }
  }
}

static char *arena;
static void *from_arena(size_t bytes) { return (arena += (bytes + 63) & -64ul) - ((bytes + 63) & -64ul); }
static void keep(void *block, size_t bytes) { (void)block, (void)bytes; }

/* Only GMP has memory left, in an arena of its own. */
static void handed_back(void) {
  long n = 1 << 20;
  uint64_t *a = random_limbs(n, 6), *b = random_limbs(n, 7), *out = calloc(2 * n, 8);
  void (*set_memory)(void *, void *, void *) = dlsym(gmp, "__gmp_set_memory_functions");
  mul_fn *mul = dlsym(RTLD_DEFAULT, "__gmpn_mul");
  char *start = arena = malloc(1ul << 30);
  set_memory(from_arena, NULL, keep);
  allow_only(1 << 20);
  mul(out, a, n, b, n);
  CHECK(arena > start && is_product(out, a, n, b, n));
}

int main(int argc, char **argv) {
  pthread_t threads[3];
  CHECK((our_count = dlsym(RTLD_DEFAULT, "latticemul_preload_count")));
  CHECK((gmp = dlopen(argc > 1 ? argv[1] : "libgmp.so.10", RTLD_LAZY | RTLD_LOCAL)));
  /* valgrind does not pass the limit on memory through. */
  if (!getenv("UNDER_MEMCHECK")) in_child(handed_back);
  for (int i = 0; i < 3; i++) CHECK(pthread_create(&threads[i], NULL, products, NULL) == 0);
  in_child(more_products);
  for (int i = 0; i < 3; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  CHECK(our_count() > 0);
  /* A version that is not in CHECKED_VERSIONS gets these back, and would be compared with itself. */
  unsigned long before = our_count();
  wrapped_products();
  CHECK(our_count() > before);
  printf("stand-ins against GMP %s: ok\n", *(const char **)dlsym(gmp, "__gmp_version"));
  return 0;
}
