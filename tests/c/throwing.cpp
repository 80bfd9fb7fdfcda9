// An allocation function that throws inside a stand-in must abort the process, and never unwind through Rust.
#include <gmp.h>
#include <new>

int main() {
  mpz_t a, square;
  mpz_inits(a, square, nullptr);
  mpz_ui_pow_ui(a, 3, 200000);
  mp_set_memory_functions([](size_t) -> void * { throw std::bad_alloc(); }, nullptr, nullptr);
  try {
    mpz_mul(square, a, a);
  } catch (const std::bad_alloc &) {
    return 0;
  }
  return 1;
}
