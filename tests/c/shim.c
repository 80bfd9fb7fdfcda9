/* Another library that stands in for mpn_sqr and passes each call on, as a profiler would. */
#define _GNU_SOURCE
#include <dlfcn.h>

void __gmpn_sqr(void *out, void *a, long len) {
  ((void (*)(void *, void *, long))dlsym(RTLD_NEXT, "__gmpn_sqr"))(out, a, len);
}
