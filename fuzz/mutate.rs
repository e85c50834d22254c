//! Edits of whole words and lines, beside libFuzzer's edits of bytes.
//!
//! Most edits of a byte only make a syntax error. One name in place of another, or a line that is
//! moved, makes the cycles, clashes and wrong sorts that the later stages must survive.

use std::hash::{DefaultHasher, Hash, Hasher};

libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, most: usize, seed: u32| {
    match edited(&buffer[..size], seed).filter(|edited| edited.len() <= most) {
        Some(edited) => {
            buffer[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(buffer, size, most),
    }
});

/// `None` leaves the edit to libFuzzer.
fn edited(input: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut state = DefaultHasher::new();
    let mut below = |limit: usize| {
        seed.hash(&mut state);
        (state.finish() as usize).checked_rem(limit)
    };
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut pieces: Vec<&[u8]> = match below(6)? {
        0 | 1 => return None,
        2 => input.split_inclusive(|&byte| byte == b'\n').collect(),
        _ => input.chunk_by(|a, b| is_word(a) && is_word(b)).collect(),
    };
    let at = below(pieces.len())?;
    // A piece stands best for another that follows the same piece, or that is as much a word.
    let is_near = below(2)? == 0;
    let is_alike = |&other: &usize| match is_near && at.min(other) > 1 {
        true => pieces[other - 2..other] == pieces[at - 2..at],
        false => is_word(&pieces[other][0]) == is_word(&pieces[at][0]),
    };
    let alike: Vec<usize> = (0..pieces.len()).filter(is_alike).collect();
    let other = alike[below(alike.len())?];
    let mut run = |start: usize| Some(start..pieces.len().min(start + 1 + below(8)?));
    let (replaced, copied) = (run(at)?, run(other)?);
    let copy = pieces[copied].to_vec();
    match below(8)? {
        0 => drop(pieces.drain(replaced)),
        1 => drop(pieces.splice(replaced, copy)),
        2 => drop(pieces.splice(at..at, copy)),
        _ => pieces[at] = pieces[other],
    }
    Some(pieces.concat()).filter(|edited| edited != input)
}
