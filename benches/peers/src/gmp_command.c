// What two uses of the command do, as a C programmer would do it with GMP.
//
//   gmp_command mul A_FILE B_FILE OUT_FILE
//   gmp_command mersenne EXPONENT OUT_FILE

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <gmp.h>

static int read_number(mpz_t number, const char *path) {
  FILE *file = fopen(path, "r");
  return file && mpz_inp_str(number, file, 10) > 0 && fclose(file) == 0;
}

int main(int argc, char **argv) {
  mpz_t result, a, b;
  mpz_inits(result, a, b, NULL);
  if (argc == 5 && strcmp(argv[1], "mul") == 0 && read_number(a, argv[2]) && read_number(b, argv[3])) {
    mpz_mul(result, a, b);
  } else if (argc == 4 && strcmp(argv[1], "mersenne") == 0) {
    mpz_setbit(result, strtoul(argv[2], NULL, 10));
    mpz_sub_ui(result, result, 1);
  } else {
    fputs("gmp_command: bad arguments, or a file without a number\n", stderr);
    return 1;
  }
  FILE *out = fopen(argv[argc - 1], "w");
  if (!out || mpz_out_str(out, 10, result) == 0 || fputc('\n', out) == EOF || fclose(out) != 0) {
    perror(argv[argc - 1]);
    return 1;
  }
  return 0;
}
