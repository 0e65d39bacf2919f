//! Gives the main thread on Windows the stack that it has elsewhere. The limits on nesting assume
//! 2 MB, and Microsoft's linker gives 1 MB.

const STACK_BYTES: u32 = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    }
}
