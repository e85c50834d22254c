//! Between offsets in a text and the positions of an editor.

use super::protocol::{Position, Range};

/// A text whose lines end in `\n`.
pub struct Lines<'t> {
    pub text: &'t str,
    starts: Vec<usize>,
    /// A column is then an offset, which matters where a whole model is on one line.
    is_ascii: bool,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let starts = std::iter::once(0).chain(after_breaks).collect();
        Self { text, starts, is_ascii: text.is_ascii() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..offset];
        let character = if self.is_ascii { before.len() } else { before.encode_utf16().count() };
        Position { line: line as u32, character: character as u32 }
    }

    pub fn range(&self, start: usize, end: usize) -> Range {
        Range { start: self.position(start), end: self.position(end) }
    }

    /// As the protocol says, a position past the end of a line stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        self.advance(position.line as usize, position.character as usize, char::len_utf16)
    }

    /// The offset of a report's line and column, which count characters from 1.
    pub fn offset_in_report(&self, line: usize, column: usize) -> usize {
        self.advance(line.saturating_sub(1), column.saturating_sub(1), |_| 1)
    }

    /// Where a line ends, before its `\n`.
    pub fn end_of(&self, line: usize) -> usize {
        self.starts.get(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    fn advance(&self, line: usize, distance: usize, width: fn(char) -> usize) -> usize {
        let Some(&start) = self.starts.get(line) else { return self.text.len() };
        let end = self.end_of(line);
        if self.is_ascii {
            return end.min(start.saturating_add(distance));
        }
        let mut covered = 0;
        for (at, letter) in self.text[start..end].char_indices() {
            covered += width(letter);
            if covered > distance {
                return start + at;
            }
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_outside_the_basic_plane_is_two_units_and_one_column() {
        let lines = Lines::new("a\né🚀b\n");
        let at = |line, character| Position { line, character };
        assert_eq!(lines.position(8), at(1, 3));
        assert_eq!(lines.offset(at(1, 3)), 8);
        assert_eq!(lines.offset_in_report(2, 3), 8);
        // Inside the pair, past the line, and past the text.
        assert_eq!([at(1, 2), at(1, 99), at(9, 0)].map(|it| lines.offset(it)), [4, 9, 10]);
    }
}
