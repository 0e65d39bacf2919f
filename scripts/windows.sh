# Sourced by the scripts that build for Windows and run under Wine. An architecture is x86 or x64.

built=${CARGO_TARGET_DIR:-target}/windows

usage() {
    echo "usage: scripts/$(basename "$0") [--arch x86|x64] [--dll FILE] $operands" >&2
    exit 2
}

# Sets $arch and $dll from the options, and $options_read to the number of their words.
read_options() {
    arch=x64 dll='' options_read=0
    while [ $# -gt 0 ]; do
        case $1:${2:-} in
            --arch:x86 | --arch:x64) arch=$2 ;;
            --dll:?*) dll=$(realpath -e "$2") ;;
            -*) usage ;;
            *) break ;;
        esac
        shift 2
        options_read=$((options_read + 2))
    done
}

set_up_wine() {
    if [ "$arch" = x64 ]; then scripts/setup --wine64; else scripts/setup --windows; fi
}

processor() {
    case $1 in
        x86) echo i686 ;;
        x64) echo x86_64 ;;
    esac
}

# The usual target imports a library that Windows 7 and Wine 8 lack.
rust_target() {
    echo "$(processor "$1")-win7-windows-gnu"
}

# cross_build ARCH [ARGUMENT...]: `cargo build`, into $built. That target comes with no standard library, so this
# uses Debian's Rust, which has the source of one.
cross_build() (
    target=$(rust_target "$1")
    shift
    PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$built \
        /usr/bin/cargo build --locked -Zbuild-std=std,panic_unwind --target "$target" "$@"
)

# cross_compile ARCH [ARGUMENT...]: builds a C++ program that needs none of mingw-w64's DLLs.
cross_compile() (
    compiler=$(processor "$1")-w64-mingw32-g++
    shift
    "$compiler" -std=c++17 -Wall -static "$@"
)

# The names that our library goes by.
libraries="$(seq -f d3dx9_%g -s ' ' 24 43) d3dcompiler_43 d3dcompiler_47"

# Makes the scratch folder $work, an X server and a Wine prefix, which all last until the script ends.
# FXNINE_WINEPREFIX names a prefix to keep instead, which saves making one.
start_wine() {
    work=$(mktemp -d)
    export WINEPREFIX="${FXNINE_WINEPREFIX:-$work/prefix}" WINEDEBUG="${WINEDEBUG:--all}"
    # Wine must not offer to download Mono and Gecko, or hold a crashed program in its debugger.
    WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;$(echo "$libraries" | tr ' ' ,)=n,b"
    export WINEDLLOVERRIDES
    mkfifo "$work/display"
    Xvfb -displayfd 3 -nolisten tcp -screen 0 1024x768x24 3>"$work/display" 2>/dev/null &
    x_server=$!
    trap stop_wine EXIT
    trap 'exit 1' INT TERM
    read -r DISPLAY <"$work/display"
    export DISPLAY=":$DISPLAY"
    [ -e "$WINEPREFIX/system.reg" ] || timeout 600 wine wineboot --init
}

stop_wine() {
    # These reach only the programs of this prefix.
    wineserver -k || true
    wineserver -w
    kill "$x_server" || true
    rm -rf "$work"
}
