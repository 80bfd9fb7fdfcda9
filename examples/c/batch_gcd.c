/* Bernstein's batch gcd, which finds the RSA keys that share a prime with any other in a list.
 *
 * It reads one decimal number on each line. For each that has a factor in common with the others, it prints the line's
 * number and that factor. A tree of products gives the product P of all. A tree of remainders gives P modulo the square of
 * each n, and that over n is the product of the others modulo n. */
#define _POSIX_C_SOURCE 200809L
#include <latticemul.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if LATTICEMUL_VERSION_MAJOR == 0 && LATTICEMUL_VERSION_MINOR < 2
#error "this needs a later latticemul"
#endif

typedef latticemul_result number;

typedef struct node {
  number product;
  struct node *halves[2];
} node;

/* The line that is being read or tested. */
static size_t line_number;

static void check(int status) {
  if (status == LATTICEMUL_OK) return;
  fprintf(stderr, "batch_gcd: line %zu: %s\n", line_number, latticemul_status_message(status));
  exit(1);
}

static void *allocated(void *block) {
  check(block ? LATTICEMUL_OK : LATTICEMUL_OUT_OF_MEMORY);
  return block;
}

static number with_capacity(size_t capacity) {
  return (number){allocated(calloc(capacity + 1, sizeof(uint64_t))), capacity, 0, 0};
}

static number product(number a, number b) {
  number out = with_capacity(a.len + b.len);
  check(latticemul_try_mul(out.limbs, a.limbs, a.len, b.limbs, b.len));
  out.len = out.capacity - (out.limbs[out.capacity - 1] == 0);
  return out;
}

/* It takes over the limbs of the numbers. */
static node *product_tree(const number *numbers, size_t count) {
  node *tree = allocated(calloc(1, sizeof *tree));
  tree->product = numbers[0];
  if (count > 1) {
    tree->halves[0] = product_tree(numbers, count / 2);
    tree->halves[1] = product_tree(numbers + count / 2, count - count / 2);
    tree->product = product(tree->halves[0]->product, tree->halves[1]->product);
  }
  return tree;
}

/* rest is P modulo the square of n. */
static void report(number n, number rest) {
  number others = with_capacity(rest.len), factor = with_capacity(n.len);
  line_number++;
  check(latticemul_div_rem(&others, NULL, rest.limbs, rest.len, n.limbs, n.len));
  check(latticemul_gcd(&factor, others.limbs, others.len, n.limbs, n.len));
  if (factor.len > 1 || factor.limbs[0] > 1) {
    size_t capacity = 20 * factor.len + 2;
    char *text = allocated(malloc(capacity));
    check(latticemul_to_string(text, capacity, NULL, factor.limbs, factor.len, 10));
    printf("%zu %s\n", line_number, text);
    free(text);
  }
  free(others.limbs), free(factor.limbs);
}

/* Goes down the tree, and frees it on the way. above is P modulo a multiple of the square of its product. */
static void remainder_tree(node *tree, number above) {
  number square = product(tree->product, tree->product), rest = with_capacity(square.len);
  check(latticemul_div_rem(NULL, &rest, above.limbs, above.len, square.limbs, square.len));
  free(square.limbs);
  if (tree->halves[0]) {
    for (int half = 0; half < 2; half++) remainder_tree(tree->halves[half], rest);
  } else {
    report(tree->product, rest);
  }
  free(rest.limbs), free(tree->product.limbs), free(tree);
}

int main(void) {
  latticemul_context *every_core;
  check(latticemul_context_new(&every_core, 0, 0, NULL));
  latticemul_context_use(every_core);

  number *numbers = NULL;
  size_t count = 0, room = 0, line_room = 0;
  char *line = NULL;
  for (line_number = 1; getline(&line, &line_room, stdin) >= 0; line_number++) {
    if (count == room) numbers = allocated(realloc(numbers, (room = 2 * room + 16) * sizeof *numbers));
    size_t len = strcspn(line, "\r\n");
    numbers[count] = with_capacity(len / 12 + 1);
    check(latticemul_from_string(&numbers[count], line, len, 10));
    check(numbers[count++].len > 0 ? LATTICEMUL_OK : LATTICEMUL_ZERO_MODULUS);
  }
  if (ferror(stdin)) return perror("batch_gcd"), 1;
  line_number = 0;
  if (count > 0) {
    node *tree = product_tree(numbers, count);
    remainder_tree(tree, tree->product);
  }
  free(line), free(numbers);
  latticemul_context_free(every_core);
  return fflush(stdout) == 0 ? 0 : 1;
}
