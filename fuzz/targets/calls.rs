#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ferrogl_fuzz::calls(input);
});
