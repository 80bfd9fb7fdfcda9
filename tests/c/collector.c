/* Threads that divide and free each other's quotients, while Boehm's collector keeps stopping them all. A thread that
 * waits for the allocator with the collector's signal blocked, while the lock's holder is stopped, hangs the process. */
#define GC_THREADS
#include "check.h"
#include <gc.h>
#include <gmp.h>
#include <pthread.h>
#include <time.h>

enum { THREADS = 24, SECONDS = 4 };
static mpz_t dividend, divisor, expected;
static mpz_ptr left_for_others[THREADS];
static int is_over;

static void *divide(void *start) {
  for (size_t turn = (size_t)start; !__atomic_load_n(&is_over, __ATOMIC_RELAXED); turn++) {
    mpz_ptr quotient = malloc(sizeof(mpz_t));
    mpz_init(quotient), mpz_tdiv_q(quotient, dividend, divisor);
    CHECK(mpz_cmp(quotient, expected) == 0);
    quotient = __atomic_exchange_n(&left_for_others[turn % THREADS], quotient, __ATOMIC_ACQ_REL);
    if (quotient) mpz_clear(quotient), free(quotient);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  long collections = 0;
  GC_INIT();
  mpz_roinit_n(dividend, random_limbs(10000, 1), 10000), mpz_roinit_n(divisor, random_limbs(4400, 2), 4400);
  mpz_init(expected), mpz_tdiv_q(expected, dividend, divisor);
  for (size_t i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, divide, (void *)i) == 0);
  for (time_t start = time(NULL); time(NULL) - start < SECONDS; collections++) GC_gcollect();
  __atomic_store_n(&is_over, 1, __ATOMIC_RELAXED);
  for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  printf("collector: survived %ld collections\n", collections);
  return 0;
}
