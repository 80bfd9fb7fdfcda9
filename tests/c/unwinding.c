/* A profiler must see through the assembly. Each product here runs into an inaccessible page, and the handler walks the
 * stack from there. */
#define _GNU_SOURCE
#include "check.h"
#include <execinfo.h>
#include <latticemul.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>

static sigjmp_buf escape;
static void *return_address;

static void walk_the_stack(int signal) {
  void *frames[64];
  int count = backtrace(frames, 64);
  while (count > 0 && frames[count - 1] != return_address) count--;
  CHECK(count > 0);
  siglongjmp(escape, signal);
}

static __attribute__((noinline)) void multiply(const uint64_t *a, size_t a_len, const uint64_t *b, size_t b_len) {
  uint64_t out[64];
  return_address = __builtin_return_address(0);
  latticemul_mul(out, a, a_len, b, b_len);
  CHECK(!"the product read the top limb of a");
}

int main(void) {
  size_t page = getpagesize();
  char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
  memset(pages, 0xA5, page);
  /* The first call of backtrace loads a library, which a handler should not do. */
  backtrace(&return_address, 1);
  signal(SIGSEGV, walk_the_stack);
  for (volatile size_t a_len = 3; a_len <= 11; a_len++) {
    const uint64_t *a = (uint64_t *)(pages + page) - (a_len - 1);
    for (volatile size_t b_len = 1; b_len <= a_len; b_len++)
      if (!sigsetjmp(escape, 1)) multiply(a, a_len, (uint64_t *)pages, b_len);
    if (!sigsetjmp(escape, 1)) multiply(a, a_len, a, a_len);
  }
  puts("unwinding: ok");
  return 0;
}
