//! A certificate, with the check of each proof and model in it.
#![no_main]

use abd_kernel::certificate::verify;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = abd_fuzz::text(bytes);
    match verify(&text) {
        Ok(verified) => assert_eq!(verified.judgements.len(), verified.theory.questions().len()),
        Err(rejection) => assert!(rejection.line <= text.lines().count() + 1, "{rejection}"),
    }
});
