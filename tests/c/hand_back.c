/* Which GMP gets a product back. Run it under LD_PRELOAD, in the folder where ci/preload has built
 * fake_gmp.c as lib{checked,newer,nameless}.so, and gmp_user.c as user_of_{each of those,nothing}.so. */
#define _GNU_SOURCE
#include "check.h"
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>

static long opens;

void *dlopen(const char *path, int flags) {
  opens++;
  return ((void *(*)(const char *, int))dlsym(RTLD_NEXT, "dlopen"))(path, flags);
}

static void *load(const char *path, int scope) {
  void *library = dlopen(path, RTLD_NOW | scope);
  CHECK(library);
  return library;
}

static uint64_t call(void *user, const char *name) { return ((uint64_t (*)(void))dlsym(user, name))(); }
static uint64_t short_products(void *user) { return call(user, "three_short_products"); }
static uint64_t wrapped_product(void *user) { return call(user, "long_wrapped_product"); }
static long calls(void *library) { return *(long *)dlsym(library, "fake_calls"); }

static void each_of_two_reaches_its_own(void) {
  void *first = load("./user_of_checked.so", RTLD_LOCAL), *second = load("./user_of_newer.so", RTLD_LOCAL);
  short_products(second), short_products(first), short_products(second);
  CHECK(calls(first) == 3 && calls(second) == 6);
  long before = opens;
  short_products(first), short_products(second);
  CHECK(opens == before);
}

static void only_a_checked_version_loses_its_internal_function(void) {
  void *checked = load("./user_of_checked.so", RTLD_LOCAL), *newer = load("./user_of_newer.so", RTLD_LOCAL);
  void *nameless = load("./user_of_nameless.so", RTLD_LOCAL);
  CHECK(wrapped_product(checked) == 9 && calls(checked) == 0);
  wrapped_product(newer), wrapped_product(nameless);
  CHECK(calls(newer) == 1 && calls(nameless) == 1);
}

static void a_global_gmp_comes_first(void) {
  void *global = load("./libchecked.so", RTLD_GLOBAL), *user = load("./user_of_newer.so", RTLD_LOCAL);
  short_products(user);
  CHECK(calls(global) == 3 && calls(user) == 0);
}

static void a_global_gmp_that_came_too_late_does_not(void) {
  void *user = load("./user_of_newer.so", RTLD_LOCAL), *global = load("./libchecked.so", RTLD_GLOBAL);
  short_products(user);
  CHECK(calls(global) == 0 && calls(user) == 3);
}

/* parent.so depends on user_of_nothing.so, and on libnewer.so. */
static void a_library_that_names_no_gmp_reaches_its_parents(void) {
  void *other = load("./libchecked.so", RTLD_LOCAL), *parent = load("./parent.so", RTLD_LOCAL);
  short_products(parent);
  CHECK(calls(other) == 0 && calls(parent) == 3);
}

static void a_library_does_not_inherit_from_the_one_that_it_replaces(void) {
  void *checked = load("./libchecked.so", RTLD_LOCAL), *newer = load("./libnewer.so", RTLD_LOCAL);
  void *user = load("./user_of_checked.so", RTLD_LOCAL), *address = dlsym(user, "three_short_products");
  short_products(user);
  CHECK(dlclose(user) == 0);
  user = load("./user_of_newer.so", RTLD_LOCAL);
  CHECK(dlsym(user, "three_short_products") == address);
  short_products(user);
  CHECK(calls(checked) == 3 && calls(newer) == 3);
}

static void with_no_gmp_products_are_ours_after_one_search(void) {
  void *user = load("./user_of_nothing.so", RTLD_LOCAL);
  CHECK(short_products(user) == 9 && dlerror() == NULL);
  long before = opens;
  CHECK(short_products(user) == 9 && opens == before);
}

static void *first_products(void *user) { return short_products(user), NULL; }

static void the_search_fits_a_small_stack(void) {
  void *user = load("./user_of_newer.so", RTLD_LOCAL);
  pthread_t thread;
  pthread_attr_t small;
  CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, sysconf(_SC_THREAD_STACK_MIN) + 8192) == 0);
  CHECK(pthread_create(&thread, &small, first_products, user) == 0 && pthread_join(thread, NULL) == 0);
  CHECK(calls(user) == 3);
}

/* For a program that was started with libnewer.so. */
static void a_gmp_from_the_start_needs_no_search(void) {
  void *user = load("./user_of_checked.so", RTLD_LOCAL);
  CHECK(dlclose(load("./user_of_nothing.so", RTLD_LOCAL)) == 0);
  long before = opens;
  short_products(user), wrapped_product(user);
  CHECK(opens == before && calls(RTLD_DEFAULT) == 4);
}

/* For a program in which shim.so comes before the stand-ins. */
static void an_earlier_stand_in_is_no_gmp(void) {
  void *user = load("./user_of_newer.so", RTLD_LOCAL);
  short_products(user);
  CHECK(calls(user) == 3);
}

static void succeed(int signal) { (void)signal, _exit(0); }

static void with_no_gmp_no_version_is_assumed(void) {
  signal(SIGABRT, succeed);
  close(STDERR_FILENO);
  wrapped_product(load("./user_of_nothing.so", RTLD_LOCAL));
  _exit(1);
}

int main(int argc, char **argv) {
  if (argc > 1) {
    in_child(strcmp(argv[1], "shim") == 0 ? an_earlier_stand_in_is_no_gmp : a_gmp_from_the_start_needs_no_search);
    return 0;
  }
  in_child(the_search_fits_a_small_stack);
  in_child(each_of_two_reaches_its_own);
  in_child(only_a_checked_version_loses_its_internal_function);
  in_child(a_global_gmp_comes_first);
  in_child(a_global_gmp_that_came_too_late_does_not);
  in_child(a_library_that_names_no_gmp_reaches_its_parents);
  in_child(a_library_does_not_inherit_from_the_one_that_it_replaces);
  in_child(with_no_gmp_products_are_ours_after_one_search);
  in_child(with_no_gmp_no_version_is_assumed);
  puts("handing back: ok");
  return 0;
}
