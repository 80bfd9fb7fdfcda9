# shellcheck shell=bash
# For the scripts that build for other targets, which source this from the top of the repository.

# Unpacks Debian's compiler, which comes with the source of its standard library.
unpack_debian_rustc() {
  local root=$1 std llvm deb
  local apt=(-o "Dir::State::Lists=$root/lists" -o "Dir::Cache=$root" -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$root/lists/partial" "$root/debs"
  apt-get -qq "${apt[@]}" update
  std=$(apt-cache "${apt[@]}" depends libstd-rust-web-dev | grep -o -m1 'libstd-rust-web-[0-9.]\+')
  llvm=$(apt-cache "${apt[@]}" depends "$std" | grep -o -m1 'libllvm[0-9]\+')
  (cd "$root/debs" && apt-get -qq "${apt[@]}" download rustc-web rust-web-src libstd-rust-web-dev "$std" "$llvm" libz3-4)
  for deb in "$root"/debs/*.deb; do dpkg-deb -x "$deb" "$root"; done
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
