/* A library that looks like a GMP, and only counts its calls. -DVERSION gives it a version. */
#ifdef VERSION
const char *const __gmp_version = VERSION;
#endif
long fake_calls;

void __gmpn_mul(void) { fake_calls++; }
void __gmpn_mul_n(void) { fake_calls++; }
void __gmpn_sqr(void) { fake_calls++; }
void __gmpn_mulmod_bnm1(void) { fake_calls++; }
