# shellcheck shell=bash
# For the checks of the scripts that users run, which must work where BusyBox is the only shell and toolbox.

# with_busybox SCRIPT [ARGUMENT...]
with_busybox() (
  tools=$(mktemp -d)
  trap 'rm -rf "$tools"' EXIT
  for tool in cat chmod cp dirname env grep install ln mkdir mv readlink realpath sed; do
    ln -s "$(command -v busybox)" "$tools/$tool"
  done
  PATH=$tools:$PATH busybox sh "$@"
)
