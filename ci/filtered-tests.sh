# shellcheck shell=bash
# For the scripts that run only some tests. A test program passes when its filters leave nothing to run.

# some_pass COMMAND... [-- FILTER_OR_FLAG...] runs tests. It fails unless they pass, each program runs at least one, and
# each filter matches one.
some_pass() (
  set -o pipefail
  log=$(mktemp)
  trap 'rm -f "$log"' EXIT
  fail() { echo "$0: $*" >&2; exit 1; }
  "$@" | tee "$log" || exit
  grep -q '^test result: ok' "$log" || fail "no test program ran"
  if grep -q '^test result: ok\. 0 passed' "$log"; then fail "a test program ran no test"; fi
  while [ $# -gt 0 ] && [ "$1" != -- ]; do shift; done
  while [ $# -gt 0 ]; do
    case $1 in
      --skip) shift ;;
      -*) ;;
      *) grep "^test [^ ]*$1" "$log" | grep -v '\.\.\. ignored' > /dev/null || fail "the filter $1 matches no test" ;;
    esac
    shift
  done
)
