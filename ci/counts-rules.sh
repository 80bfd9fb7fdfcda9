# shellcheck shell=bash
# The judgements of ci/counts, apart from its counting, so that ci/self-test can try them.

readonly baseline=ci/counts.txt max_change_percent=2

# Prints the newest commit that changed the baseline, and whose code is not that of this tree.
earlier_baseline_commit() {
  local commit
  for commit in $(git log --format=%h -- $baseline); do
    if ! git diff --quiet "$commit" -- src build build.rs benches/counts.rs Cargo.toml Cargo.lock; then
      echo "$commit"
      return
    fi
  done
  return 1
}

# with_accepted_rises COUNTS EARLIER_BASELINE prints each count, raised in the ratio by which the baseline has risen
# since. It leaves out the benchmarks that the baseline has dropped.
with_accepted_rises() {
  awk '/^#/ { next }
    FILENAME == ARGV[1] { now[$1] = $2; next }
    FILENAME == ARGV[2] { before[$1] = $2; next }
    $1 in now { printf "%s %.0f\n", $1, (before[$1] && now[$1] > before[$1] ? $2 * now[$1] / before[$1] : $2) }
  ' $baseline "$2" "$1"
}

# compare_counts OLD NEW baseline|commit prints a table, and fails on a rise or a missing count. Against the baseline it
# also fails on a gain or a new benchmark, since nothing would guard those until they are recorded.
compare_counts() {
  LC_ALL=C join -a 1 -a 2 -e - -o 0,1.2,2.2 "$1" "$2" | awk -v limit=$max_change_percent -v against="$3" '
    BEGIN { printf "%-30s %12s %12s %9s\n", "instructions", "base", "now", "change" }
    {
      change = ""
      if ($3 == "-" || $3 == 0) { verdict = "NOT COUNTED"; losses++ }
      else if ($2 == "-") { verdict = "new"; gains++ }
      else {
        rise = 100 * ($3 - $2) / $2
        change = sprintf("%+.2f%%", rise)
        verdict = rise > limit ? "SLOWER" : rise < -limit ? "faster" : ""
        losses += rise > limit
        gains += rise < -limit
      }
      printf "%-30s %12s %12s %9s  %s\n", $1, $2, $3, change, verdict
    }
    END {
      if (against != "baseline") gains = 0
      if (losses) printf "%d rose by more than %d%%, or went. If that is meant, run ci/counts --update.\n", losses, limit
      if (gains) printf "%d fell by more than %d%%, or are new. Run ci/counts --update to keep that.\n", gains, limit
      exit losses + gains > 0
    }'
}
