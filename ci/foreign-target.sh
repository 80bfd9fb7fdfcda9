# shellcheck shell=bash
# For the scripts that build for other targets, which source this from the top of the repository.

# private_apt ROOT TOOL [ARGUMENT...] runs apt-get or apt-cache with lists of its own, so that it needs no privilege.
private_apt() {
  "$2" -o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1" -o APT::Sandbox::User="$(id -un)" "${@:3}"
}

# list_packages ROOT [OPTION...]
list_packages() {
  mkdir -p "$1/lists/partial" "$1/debs"
  private_apt "$1" apt-get -qq "${@:2}" update
}

# unpack_packages ROOT [OPTION...] PACKAGE... unpacks them under that folder, and installs nothing.
unpack_packages() {
  local deb
  (cd "$1/debs" && private_apt "$1" apt-get -qq download "${@:2}")
  for deb in "$1"/debs/*.deb; do dpkg-deb -x "$deb" "$1"; done
}

# Unpacks Debian's compiler, which comes with the source of its standard library.
unpack_debian_rustc() {
  local root=$1 std llvm
  list_packages "$root"
  std=$(private_apt "$root" apt-cache depends libstd-rust-web-dev | grep -o -m1 'libstd-rust-web-[0-9.]\+')
  llvm=$(private_apt "$root" apt-cache depends "$std" | grep -o -m1 'libllvm[0-9]\+')
  unpack_packages "$root" rustc-web rust-web-src libstd-rust-web-dev "$std" "$llvm" libz3-4
  printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' \
    "$root/usr/lib/x86_64-linux-gnu:$root/usr/lib" "$root/usr/bin/rustc" > "$root/rustc"
  chmod +x "$root/rustc"
}

# cargo_for TARGET STD_CRATES COMMAND [ARGUMENT...] runs a cargo command for that target. Where rustup
# cannot supply its standard library, Debian's compiler builds those crates of it from source.
cargo_for() {
  local target=$1 std_crates=$2 command=$3 root=$PWD/target/debian-rustc
  shift 3
  if [ ! -x "$root/rustc" ] && rustup target add "$target" 2> /dev/null; then
    cargo "$command" --target "$target" "$@"
  else
    [ -x "$root/rustc" ] || unpack_debian_rustc "$root"
    RUSTC=$root/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$root/target \
      cargo "$command" -Zbuild-std="$std_crates" --target "$target" "$@"
  fi
}
