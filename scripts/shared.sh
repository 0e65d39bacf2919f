# Sourced by the other scripts: goes to the project's root, and finds the shared effects if there are any.

# Cargo runs each test in the folder of its crate, so the path must not be relative.
if [ -n "${FXNINE_SHARED:-}" ]; then
    FXNINE_SHARED=$(cd "$FXNINE_SHARED" && pwd)
fi
cd "$(dirname "$0")/.."
if [ -z "${FXNINE_SHARED+set}" ] && [ -d ../shared/conformance ]; then
    FXNINE_SHARED=$(cd ../shared && pwd)
    export FXNINE_SHARED
fi
