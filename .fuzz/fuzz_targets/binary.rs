#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(fx_fuzz::binary(bytes)));
