//! How a text report keeps to a screen: it cuts each long list, and counts what it leaves out.

use std::fmt::Display;

use super::{FAINT, Page, counted};

/// Whether long lists are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Short,
    Full,
}

impl Length {
    /// What the option `--all` asks for.
    pub fn of(all: bool) -> Self {
        if all { Self::Full } else { Self::Short }
    }

    /// The items to show, and the rest. One more item takes no more room than saying so.
    pub fn cut<T>(self, items: &[T], most: usize) -> (&[T], &[T]) {
        let is_cut = self == Self::Short && items.len() > most + 1;
        items.split_at(if is_cut { most } else { items.len() })
    }

    /// `a, b, 12 more`
    pub fn join<'a, T>(
        self,
        items: &'a [T],
        most: usize,
        name: impl Fn(&'a T) -> &'a str,
    ) -> String {
        let (shown, rest) = self.cut(items, most);
        let mut names: Vec<&str> = shown.iter().map(name).collect();
        let more = (!rest.is_empty()).then(|| format!("{} more", rest.len()));
        names.extend(more.as_deref());
        names.join(", ")
    }
}

impl Page {
    /// Writes the items that a cut shows, and counts the rest.
    pub fn list<T>(
        &mut self,
        (shown, rest): (&[T], &[T]),
        noun: &str,
        write: impl Fn(&T, &mut Self),
    ) {
        shown.iter().for_each(|item| write(item, self));
        self.count_rest(0, rest, noun);
    }

    /// `… and 3 more rows`, if there are any.
    pub fn count_rest<T>(&mut self, indent: usize, rest: &[T], noun: &str) {
        if !rest.is_empty() {
            self.put(format_args!("{:indent$}", ""))
                .left_out(counted(rest.len(), &format!("more {noun}")));
        }
    }

    pub fn left_out(&mut self, what: impl Display) {
        self.styled(FAINT, format_args!("… and {what} (--all shows them)")).end();
    }
}
