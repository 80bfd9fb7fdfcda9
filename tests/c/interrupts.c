/* Products that a signal handler interrupts. -DMUL names the function: latticemul_mul or __gmpn_mul. */
#define _GNU_SOURCE
#include "check.h"
#include <alloca.h>
#include <dlfcn.h>
#include <malloc.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>

uint64_t MUL(uint64_t *, const uint64_t *, long, const uint64_t *, long);

/* SHORT is past every back end's size for handing back, and needs scratch. */
enum { SHORT = 1200, LONG = 40000 };
static uint64_t *a, *b, *out;
static sigjmp_buf escape;

/* The library's scratch comes from calloc. A signal must never be able to interrupt that. */
static volatile long allocations, mask_changes;
void *__libc_calloc(size_t, size_t);

void *calloc(size_t count, size_t size) {
  sigset_t blocked;
  sigprocmask(SIG_BLOCK, NULL, &blocked);
  CHECK(count * size < 4096 || sigismember(&blocked, SIGALRM));
  allocations++;
  return __libc_calloc(count, size);
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *previous) {
  mask_changes++;
  return sigprocmask(how, set, previous);
}

static size_t bytes_in_use(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }

/* A product whose frame lies `depth` bytes further down the stack. */
__attribute__((noinline)) static void multiply(long len, size_t depth) {
  char *volatile padding = alloca(depth + 1);
  (void)padding;
  MUL(out, a, len, b, len);
}

/* After one call that may allocate, products are right and need neither memory nor a system call. */
static void check_full_speed(size_t depth) {
  multiply(SHORT, depth);
  long before = allocations + mask_changes;
  for (int i = 0; i < 10; i++) multiply(SHORT, depth);
  CHECK(allocations + mask_changes == before && is_product(out, a, SHORT, b, SHORT));
}

static void jump(int signal) { siglongjmp(escape, signal); }

static void after_microseconds(long first, long then) {
  struct itimerval timer = {{0, then}, {0, first}};
  CHECK(setitimer(ITIMER_REAL, &timer, NULL) == 0);
}

static void thousands_of_jumps(void) {
  signal(SIGALRM, jump);
  multiply(LONG, 0);
  size_t for_one = bytes_in_use();
  for (volatile long i = 0; i < 4000; i++) {
    if (!sigsetjmp(escape, 1)) {
      after_microseconds(20 + i % 97, 0);
      for (;;) multiply(i % 50 ? SHORT : LONG, i % 5 * 4000);
    }
    CHECK(bytes_in_use() < 5 * for_one);
    if (i % 101 == 0) check_full_speed(i % 7 * 3000);
  }
}

/* Each of these frames lies above the one before, and too far to overwrite it. */
static void jumps_that_leave_their_frames_intact(void) {
  signal(SIGALRM, jump);
  for (volatile size_t depth = 20; depth > 0; depth--) {
    if (!sigsetjmp(escape, 1)) {
      after_microseconds(3000, 0);
      for (;;) multiply(LONG, depth << 18);
    }
  }
  multiply(SHORT, 0);
  long before = allocations;
  for (int i = 0; i < 100; i++) multiply(SHORT, 0);
  CHECK(allocations <= before + 1 && is_product(out, a, SHORT, b, SHORT));
}

static void jumps_out_of_fork(void) {
  signal(SIGALRM, jump), signal(SIGCHLD, SIG_IGN);
  for (volatile int i = 0; i < 200; i++) {
    if (!sigsetjmp(escape, 1)) {
      after_microseconds(100 + i, 0);
      while (fork() != 0) {}
      _exit(0);
    }
  }
}

static volatile long inner_products;

static void multiply_and_return(int signal) {
  static uint64_t inner[4 * SHORT];
  long len = SHORT + inner_products++ % 10 * (SHORT / 10);
  MUL(inner, b, len, a + signal, len);
  CHECK(is_product(inner, b, len, a + signal, len));
  after_microseconds(300, 0);
}

/* As PARI/GP's break loop does. */
static void products_inside_a_handler(void) {
  static char stack[1 << 20];
  stack_t other = {.ss_sp = stack, .ss_size = sizeof stack};
  CHECK(sigaltstack(&other, NULL) == 0);
  for (int flags = 0; flags <= SA_ONSTACK; flags += SA_ONSTACK) {
    struct sigaction action = {.sa_handler = multiply_and_return, .sa_flags = flags};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0);
    after_microseconds(300, 0);
    for (inner_products = 0; inner_products < 300;) {
      multiply(LONG, 0);
      CHECK(is_product(out, a, LONG, b, LONG));
    }
  }
}

static void jump_if_initialised(int signal) {
  for (long i = 0; i < 2 * LONG; i++) CHECK(out[i] != UINT64_MAX);
  jump(signal);
}

/* Rust may only borrow limbs that are initialised. A page in the middle of an operand stops the
 * product while it holds the output, and before it has computed any of it. */
static void the_output_is_initialised_first(void) {
  memset(out, 0xff, 16 * LONG);
  CHECK(mprotect((void *)((uintptr_t)(a + LONG / 2) & -(uintptr_t)getpagesize()), 1, PROT_NONE) == 0);
  signal(SIGSEGV, jump_if_initialised);
  if (sigsetjmp(escape, 1)) return;
  multiply(LONG, 0);
  CHECK(!"the product read all of its operand");
}

int main(void) {
  a = random_limbs(LONG, 1), b = random_limbs(LONG, 2), out = random_limbs(2 * LONG, 3);
  in_child(thousands_of_jumps);
  in_child(jumps_that_leave_their_frames_intact);
  in_child(jumps_out_of_fork);
  in_child(products_inside_a_handler);
  in_child(the_output_is_initialised_first);
  puts("interrupts: ok");
  return 0;
}
