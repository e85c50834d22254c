//! Part 21 strings, which hold any Unicode text in printable ASCII.

use std::fmt::Write;

use encoding_rs::Encoding;

/// The text of what stands between the quotes, or `None` if a directive in it is malformed.
pub(crate) fn decode(written: &str) -> Option<String> {
    // A line may break anywhere, and the break is no part of the string.
    let written = written.replace('\n', "").replace("''", "'");
    let mut rest = written.as_str();
    let mut text = String::new();
    let mut page = 1;
    while let Some((before, after)) = rest.split_once('\\') {
        text += before;
        rest = match after.as_bytes() {
            [b'\\', ..] => {
                text.push('\\');
                &after[1..]
            }
            [b'X', width @ (b'2' | b'4'), b'\\', ..] => {
                let (digits, after) = after[3..].split_once("\\X0\\")?;
                text += &wide(digits, *width == b'2')?;
                after
            }
            [b'X', b'\\', ..] => {
                text.push(char::from_u32(*numbers(after.get(2..4)?, 2)?.first()?)?);
                &after[4..]
            }
            [b'S', b'\\', low @ b' '..=b'~', ..] => {
                text += &upper_half(page, low + 128)?;
                &after[3..]
            }
            [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
                page = letter - b'A' + 1;
                &after[3..]
            }
            // Directives for a printer.
            [b'N' | b'F', b'\\', ..] => &after[2..],
            // Many tools write the backslashes of a path as they are.
            _ => {
                text.push('\\');
                after
            }
        };
    }
    Some(text + rest)
}

/// The length of the string at the start of a text, with its quotes. `None` if it is never closed.
pub(crate) fn string_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 1;
    loop {
        at += match bytes.get(at..)? {
            [b'\'', b'\'', ..] | [b'\\', b'\\', ..] => 2,
            [b'\'', ..] => return Some(at + 1),
            // The apostrophe of `\S\'` is not doubled. Some tools double it all the same.
            [b'\\', b'S', b'\\', b'\'', b'\'', after @ ..] if goes_on(after) => 5,
            [b'\\', b'S', b'\\', _, ..] | [b'\\', b'X' | b'P', _, b'\\', ..] => 4,
            [b'\\', b'X' | b'N' | b'F', b'\\', ..] => 3,
            _ => 1,
        };
    }
}

/// Whether the text after an apostrophe shows that it neither ends a string nor is doubled.
fn goes_on(after: &[u8]) -> bool {
    let quotes = after.iter().take_while(|&&byte| byte == b'\'').count();
    let is_at_end = matches!(after[quotes..].trim_ascii_start(), [] | [b',' | b')' | b'/', ..]);
    is_at_end == (quotes % 2 == 1)
}

fn numbers(digits: &str, width: usize) -> Option<Vec<u32>> {
    let number = |group: &[u8]| {
        let add = |sum: u32, &digit: &u8| Some(sum << 4 | char::from(digit).to_digit(16)?);
        group.iter().try_fold(0, add).filter(|_| group.len() == width)
    };
    digits.as_bytes().chunks(width).map(number).collect()
}

fn wide(digits: &str, is_utf16: bool) -> Option<String> {
    if is_utf16 {
        let units = numbers(digits, 4)?.into_iter().map(|unit| unit as u16);
        return char::decode_utf16(units).collect::<Result<_, _>>().ok();
    }
    numbers(digits, 8)?.into_iter().map(char::from_u32).collect()
}

/// A character of that part of ISO 8859.
fn upper_half(page: u8, byte: u8) -> Option<String> {
    let encoding = Encoding::for_label(format!("iso-8859-{page}").as_bytes())?;
    encoding.decode_without_bom_handling_and_without_replacement(&[byte]).map(Into::into)
}

/// A text as a string, with its quotes.
pub(crate) fn encode(text: &str) -> String {
    let mut out = String::from("'");
    for c in text.chars() {
        // Writing to a string cannot fail.
        _ = match c {
            '\'' | '\\' => write!(out, "{c}{c}"),
            ' '..='~' => write!(out, "{c}"),
            // `\X\` would be shorter for Latin-1, but not every reader knows it.
            _ if c <= '\u{ffff}' => write!(out, "\\X2\\{:04X}\\X0\\", u32::from(c)),
            _ => write!(out, "\\X4\\{:08X}\\X0\\", u32::from(c)),
        };
    }
    out + "'"
}
