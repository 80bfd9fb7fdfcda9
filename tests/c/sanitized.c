/* For AddressSanitizer, which must start under the launcher, and still catch the fault that an argument asks for. */
#include "check.h"
#include <gmp.h>

int main(int argc, char **argv) {
  enum { LEN = 5000 };
  uint64_t *a = random_limbs(LEN, 1), *out = malloc(16 * LEN);
  mpn_sqr(out, a, LEN);
  CHECK(is_product(out, a, LEN, a, LEN));
  if (argc > 1) out[2 * LEN - 1 + strlen(argv[1])] = 0;
  free(a), free(out);
  return 0;
}
