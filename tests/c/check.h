/* What the C test programs share. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition) \
  do { \
    if (!(condition)) { \
      fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition); \
      exit(1); \
    } \
  } while (0)

static inline uint64_t *random_limbs(size_t len, uint64_t seed) {
  uint64_t *limbs = (uint64_t *)malloc(8 * len);
  for (size_t i = 0; i < len; i++) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    limbs[i] = seed ^ seed >> 32;
  }
  return limbs;
}

static inline uint64_t residue(const uint64_t *limbs, size_t len) {
  unsigned __int128 r = 0;
  while (len--) r = (r << 64 | limbs[len]) % (UINT64_MAX - 58);
  return (uint64_t)r;
}

static inline int is_product(const uint64_t *out, const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len) {
  return (unsigned __int128)residue(a, a_len) * residue(b, b_len) % (UINT64_MAX - 58) == residue(out, a_len + b_len);
}

/* Runs `work` in a child process, which must succeed. */
static inline void in_child(void (*work)(void)) {
  int status;
  pid_t child = fork();
  if (child == 0) {
    work();
    _exit(0);
  }
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

/* Lets the process map only `bytes` more. */
static inline void allow_only(size_t bytes) {
  size_t pages;
  FILE *statm = fopen("/proc/self/statm", "r");
  CHECK(statm && fscanf(statm, "%zu", &pages) == 1);
  struct rlimit limit = {pages * getpagesize() + bytes, RLIM_INFINITY};
  CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}
