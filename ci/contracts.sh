# shellcheck shell=bash
# For the scripts that run tests/c/contracts.c. They define `plainly` and `with_report`, each of which runs a program of
# the target in question: without the stand-ins, and under them with a report.

# same_as_gmp CONTRACTS ARGUMENT leaves the report in CONTRACTS.report.
same_as_gmp() {
  plainly "$@" > "$1.plain"
  with_report "$@" > "$1.preloaded" 2> "$1.report" || { cat "$1.report" >&2; return 1; }
  diff "$1.plain" "$1.preloaded"
  cat "$1.report"
  grep -q '^latticemul: found GMP 6\..* in /.*/libgmp\.so' "$1.report"
}

# all_were_ours CONTRACTS LIBRARY fails unless that report names every public function that has a stand-in.
all_were_ours() {
  local names name
  names=$(readelf --dyn-syms -W "$2" | sed -n '/bnm1/d; / UND /d; s/.* __g//p')
  [ -n "$names" ]
  for name in $names; do
    grep -q " $name [1-9]" "$1.report" || { echo "$name was never taken over" >&2; return 1; }
  done
}
