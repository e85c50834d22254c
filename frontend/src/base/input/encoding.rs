//! Bytes to text, as editors and modelling tools save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How far into a file its encoding is looked for.
const HEAD_BYTES: usize = 256;

/// Decodes by the byte-order mark, the zero bytes of UTF-16, or an XML declaration; otherwise as
/// UTF-8 if it is valid, and as Windows-1252 if not. Every line ending becomes `\n`.
pub fn decode(bytes: impl Into<Vec<u8>>) -> String {
    let bytes = bytes.into();
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let text = match marked.or_else(|| utf16(head)).or_else(|| declared(head)) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Models are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    (even.max(odd) > head.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// A declaration of UTF-8 adds nothing, and one of UTF-16 that can be read as ASCII is stale.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head.strip_prefix(b"<?xml")?);
    let (_, after) = head.split_once("?>")?.0.split_once("encoding")?;
    let encoding = Encoding::for_label_no_replacement(after.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}
