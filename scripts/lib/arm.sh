# shellcheck shell=bash
# Building for a Raspberry Pi with no Docker. Source it after tools.sh.
: "${cache:?}"

# The glibc of Raspberry Pi OS bookworm, the oldest that we support.
oldest_glibc=2.36

# choose_architecture NAME: sets its names in Debian, Rust, GCC, qemu and ELF.
choose_architecture() {
    case $1 in
    aarch64 | arm64)
        debian_arch=arm64 rust_target=aarch64-unknown-linux-gnu gnu_target=aarch64-linux-gnu
        qemu=qemu-aarch64 elf_machine=AArch64
        ;;
    armv7 | armhf)
        debian_arch=armhf rust_target=armv7-unknown-linux-gnueabihf gnu_target=arm-linux-gnueabihf
        qemu=qemu-arm elf_machine=ARM
        ;;
    x86_64 | amd64)
        debian_arch=amd64 rust_target=x86_64-unknown-linux-gnu gnu_target=x86_64-linux-gnu
        qemu=qemu-x86_64 elf_machine=X86-64
        ;;
    *)
        note "unknown architecture '$1': choose aarch64 (64-bit Raspberry Pi OS), armv7 (32-bit) or x86_64"
        exit 2
        ;;
    esac
}

host_target() { rustc -vV | sed -n 's/^host: //p'; }
is_native() { [[ $(host_target) == "$rust_target" ]]; }

# Takes the one that is installed, else Debian 12's, else rustup's.
bring_standard_library() {
    [[ -d $(rustc --print target-libdir --target "$rust_target") ]] && return
    local folder=$cache/rustc-$debian_arch std llvm
    if [[ ! -d $folder ]]; then
        update_private_apt "$debian_arch"
        std=$(dependencies_of libstd-rust-web-dev '^libstd-rust' 2>/dev/null) || true
        if [[ -z $std ]]; then
            rustup target add "$rust_target"
            return
        fi
        mapfile -t llvm < <(with_missing_dependencies "$(dependencies_of "$std" '^libllvm')")
        unpack_packages "$folder" rustc-web "${llvm[@]}" {libstd-rust-web-dev,"$std"}{,":$debian_arch"}
    fi
    # A standard library works only with the compiler that built it.
    wrap_program "$folder" rustc
    wrap_program "$folder" rustdoc
    export RUSTC=$folder/wrapped/rustc RUSTDOC=$folder/wrapped/rustdoc
}

# Sets the environment in which cargo builds and runs programs for the chosen architecture. The
# tests read CC and MYOD_TEST_RUNNER, for the programs that they compile and start themselves.
bring_cross_tools() {
    local variable=CARGO_TARGET_${rust_target^^}
    variable=${variable//-/_}
    { have "$gnu_target-gcc" && [[ -e /usr/$gnu_target/include/stdio.h ]]; } ||
        install_packages "gcc-${gnu_target//_/-}" "libc6-dev-$debian_arch-cross"
    have "$qemu" || install_packages qemu-user
    bring_compiler
    bring_standard_library
    export CC=$gnu_target-gcc MYOD_TEST_RUNNER="$qemu -L /usr/$gnu_target"
    export "${variable}_LINKER=$CC" "${variable}_RUNNER=$MYOD_TEST_RUNNER"
    # With GLib's slice allocator, qemu can hang in the child when a program with threads forks.
    export G_SLICE=always-malloc
}

bring_build_tools() {
    if is_native; then bring_compiler; else bring_cross_tools; fi
}

# build_programs PROFILE ARGUMENT...: builds for the chosen architecture, and sets programs to their folder.
build_programs() {
    local target=()
    bring_build_tools
    programs=$(target_folder)
    if ! is_native; then
        target=(--target "$rust_target")
        programs+=/$rust_target
    fi
    programs+=/${1/#dev/debug}
    cargo build --locked --profile "$1" "${target[@]}" "${@:2}"
}

check_architecture() {
    local program
    for program; do
        [[ $(LC_ALL=C readelf --file-header "$program") == *"$elf_machine"$'\n'* ]] ||
            die "$program was not built for $rust_target"
    done
}

# The newest glibc version that these programs ask for.
glibc_needed() {
    readelf --version-info "$@" | grep -o 'GLIBC_[0-9.]*[0-9]' | cut -d_ -f2 | sort -V | tail -n 1
}

check_glibc() {
    local needed
    needed=$(glibc_needed "$@")
    printf '%s\n' "$needed" "$oldest_glibc" | sort --version-sort --check=quiet ||
        die "the programs need glibc $needed, but Raspberry Pi OS bookworm has $oldest_glibc. Build on Debian 12: see docs/install.md"
    note "$rust_target needs glibc $needed; bookworm has $oldest_glibc"
}
