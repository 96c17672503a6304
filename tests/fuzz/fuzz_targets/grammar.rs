//! Any bytes as a grammar file, through every stage.

#![no_main]

libfuzzer_sys::fuzz_target!(|grammar: &[u8]| ll1_fuzz::build(grammar));
