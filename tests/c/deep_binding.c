/* A host that binds straight to its GMP, as PHP and Julia do: deep_binding LIBGMP [unload] */
#define _GNU_SOURCE
#include "check.h"
#include <dlfcn.h>
#include <gmp.h>

#define FUNCTION(NAME) ((__typeof__(&NAME))dlsym(gmp, "__g" #NAME))

int main(int argc, char **argv) {
  mpz_t power;
  void *gmp = dlopen(argv[1], RTLD_NOW | RTLD_DEEPBIND);
  CHECK(gmp);
  FUNCTION(mpz_init)(power);
  FUNCTION(mpz_ui_pow_ui)(power, 3, 1000000);
  CHECK(FUNCTION(mpz_sizeinbase)(power, 2) == 1584963);
  /* PHP unloads its extensions before it ends. */
  CHECK(argc == 2 || dlclose(gmp) == 0);
  return 0;
}
