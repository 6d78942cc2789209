//! Decodes, parses and checks any bytes, and renders the errors.

#![no_main]

use libfuzzer_sys::{fuzz_crossover, fuzz_mutator, fuzz_target, fuzzer_mutate};

fuzz_target!(|bytes: &[u8]| {
    reprise::front_end(bytes);
});

// Changes to bytes seldom get past the parser, so most changes are to whole words.
fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    if seed % 4 == 0 {
        return fuzzer_mutate(bytes, size, max_size);
    }
    let text = bytes[..size].to_vec();
    graft(&text, &text, &mut bytes[..max_size], seed)
});

fuzz_crossover!(|text: &[u8], donor: &[u8], result: &mut [u8], seed: u32| {
    graft(text, donor, result, seed)
});

fn graft(text: &[u8], donor: &[u8], result: &mut [u8], seed: u32) -> usize {
    let mut text = text.to_vec();
    reprise::graft(&mut text, donor, seed.into());
    text.truncate(result.len());
    result[..text.len()].copy_from_slice(&text);
    text.len()
}
