/* What a product must leave as its host had it. -DMUL names the function: latticemul_mul or __gmpn_mul. */
#define _GNU_SOURCE
#include "check.h"
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

uint64_t MUL(uint64_t *, const uint64_t *, long, const uint64_t *, long);

/* Such a product's scratch is large enough to ask for huge pages. */
enum { LONG = 300000 };
static uint64_t *a, *b, *out;

static void multiply(long len) {
  MUL(out, a, len, b, len);
  CHECK(is_product(out, a, len, b, len));
}

static sigset_t ever_blocked;

int pthread_sigmask(int how, const sigset_t *set, sigset_t *previous) {
  if (set) sigorset(&ever_blocked, &ever_blocked, set);
  return sigprocmask(how, set, previous);
}

static void only_the_documented_signals_wait(void) {
  multiply(LONG);
  for (int signal = 1; signal <= SIGRTMAX; signal++) {
    int is_documented = signal == SIGINT || signal == SIGQUIT || signal == SIGHUP || signal == SIGTERM ||
                        signal == SIGALRM || signal == SIGVTALRM;
    CHECK(sigismember(&ever_blocked, signal) == is_documented);
  }
}

static int mappings_that_ask_for_huge_pages(void) {
  char line[1000];
  int count = 0;
  FILE *smaps = fopen("/proc/self/smaps", "r");
  CHECK(smaps);
  while (fgets(line, sizeof line, smaps)) count += strncmp(line, "VmFlags:", 8) == 0 && strstr(line, " hg");
  fclose(smaps);
  return count;
}

static void *multiply_and_end(void *unused) {
  multiply(LONG);
  CHECK(mappings_that_ask_for_huge_pages() > 0 || access("/sys/kernel/mm/transparent_hugepage", F_OK) != 0);
  return unused;
}

/* A thread frees its scratch as it ends. These settings keep all that malloc gives in one heap that never shrinks. */
static void no_advice_stays_on_the_heap(void) {
  pthread_t thread;
  CHECK(mallopt(M_MMAP_MAX, 0) && mallopt(M_TRIM_THRESHOLD, 1 << 30) && mallopt(M_ARENA_MAX, 1));
  CHECK(pthread_create(&thread, NULL, multiply_and_end, NULL) == 0 && pthread_join(thread, NULL) == 0);
  CHECK(mappings_that_ask_for_huge_pages() == 0);
}

static int errno_after_handlers;
static void note_errno(void) { errno_after_handlers = errno; }

/* Older versions of glibc return whatever errno the last handler leaves. This one runs after the library's. */
static void a_failed_fork_keeps_its_errno(void) {
  struct sock_filter refuse_clone[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EAGAIN),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = {4, refuse_clone};
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
  CHECK(pthread_atfork(NULL, note_errno, NULL) == 0);
  errno = 0;
  CHECK(fork() == -1 && errno == EAGAIN && errno_after_handlers == EAGAIN);
}

int main(void) {
  a = random_limbs(LONG, 1), b = random_limbs(LONG, 2), out = random_limbs(2 * LONG, 3);
  in_child(only_the_documented_signals_wait);
  in_child(no_advice_stays_on_the_heap);
  in_child(a_failed_fork_keeps_its_errno);
  puts("host state: ok");
  return 0;
}
