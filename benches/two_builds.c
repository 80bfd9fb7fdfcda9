/* Times two builds of the C library in turn, in one process: two_builds OLD.so NEW.so */
#include "../tests/c/check.h"
#include <dlfcn.h>
#include <time.h>

typedef void mul_fn(uint64_t *, const uint64_t *, const uint64_t *, size_t);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv) {
  static const size_t lens[] = {1, 4, 8, 16, 64, 256, 4096, 65536};
  mul_fn *builds[2];
  CHECK(argc == 3);
  for (int i = 0; i < 2; i++) {
    void *library = dlopen(argv[1 + i], RTLD_NOW | RTLD_LOCAL);
    CHECK(library && (builds[i] = dlsym(library, "latticemul_mul_n")));
  }
  CHECK(builds[0] != builds[1]);
  puts(" limbs  speed of the second over the first");
  for (size_t k = 0; k < sizeof lens / sizeof *lens; k++) {
    size_t n = lens[k], repeats = 2 + 50000 / n;
    uint64_t *a = random_limbs(n, 1), *b = random_limbs(n, 2), *out = malloc(16 * n);
    double best[2] = {1e9, 1e9};
    for (int turn = 0; turn < 400; turn++) {
      memset(out, 0, 16 * n);
      double start = now();
      for (size_t i = 0; i < repeats; i++) builds[turn % 2](out, a, b, n);
      double time = now() - start;
      if (time < best[turn % 2]) best[turn % 2] = time;
      CHECK(is_product(out, a, n, b, n));
    }
    printf("%6zu  %.2fx\n", n, best[0] / best[1]);
    free(a), free(b), free(out);
  }
}
